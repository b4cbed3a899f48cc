import type { IncomingMessage, ServerResponse } from 'node:http';
import {
  ApplicationScoped,
  BeanManager,
  ContainerError,
  InjectionPoint,
  RequestScoped,
  Singleton,
  token,
  type AfterBeanDiscovery,
  type Bean,
  type Extension,
  type Token,
} from '../../index.js';
import { PARAM_TYPES } from './conversion.js';
import { currentExchange, HttpExchange } from './exchange.js';
import { paramAt, readParam, SOURCES, type ParamSource } from './params.js';
import { HttpSession } from './session.js';

/** Injects Node's request, through a client proxy. It needs `httpExtension`. */
export const HttpRequest: Token<IncomingMessage> = token('HttpRequest');
/** Injects Node's response, through a client proxy. It needs `httpExtension`. */
export const HttpResponse: Token<ServerResponse> = token('HttpResponse');

const PARTS = new Map<Token, (exchange: HttpExchange) => unknown>([
  [HttpExchange, (exchange) => exchange],
  [HttpRequest, ({ request }) => request],
  [HttpResponse, ({ response }) => response],
  [HttpSession, ({ session }) => session],
]);

/** Makes beans of the request, the response and the session, and of `RequestParam`, `HeaderParam` and `CookieParam`. */
export function httpExtension(): Extension {
  return {
    name: 'topstitch/http',
    afterBeanDiscovery(event) {
      for (const [type, pick] of PARTS) {
        event.addBean({
          id: type.name,
          types: [type],
          scope: RequestScoped,
          inject: [BeanManager],
          create: (manager: BeanManager) => pick(requireExchange(manager)),
        });
      }
      for (const source of SOURCES) {
        event.addBean({
          id: source.qualifier.name,
          types: PARAM_TYPES,
          qualifiers: [source.qualifier()],
          inject: [BeanManager, InjectionPoint],
          create: (manager: BeanManager, point: InjectionPoint) => injectParam(manager, point, source),
        });
      }
      for (const bean of event.beans) for (const point of bean.injectionPoints) checkParam(bean, point, event);
    },
  };
}

function requireExchange(beanManager: BeanManager): HttpExchange {
  const exchange = currentExchange({ beanManager });
  if (exchange) return exchange;
  throw new ContainerError(
    'CONTEXT_NOT_ACTIVE',
    "No HTTP request is active. Use it in a handler from topstitch/http. If the handler outlasted its response, set the adapter's option abandonTimeout.",
  );
}

/**
 * Outside HTTP, as in a queue worker, a parameter that has a default takes it. Work that has outlasted its request does
 * not: the client may have sent another value.
 */
function injectParam(beanManager: BeanManager, point: InjectionPoint, source: ParamSource): unknown {
  const param = paramAt(point, source);
  if (param.hasDefault && !currentExchange({ beanManager }) && !beanManager.hasRequestEnded()) return param.fallback;
  return readParam(param, source, requireExchange(beanManager));
}

function checkParam(bean: Bean, point: InjectionPoint, event: AfterBeanDiscovery): void {
  if (!PARAM_TYPES.includes(point.type)) return;
  for (const source of SOURCES) {
    if (!point.qualifiers.some(({ type }) => type === source.qualifier)) continue;
    const refuse = (message: string): void =>
      event.addDefinitionError(`${bean.name}.${point.member}: ${message}`, bean);
    try {
      paramAt(point, source);
    } catch (error) {
      refuse((error as Error).message);
    }
    // An observer's parameters are injected for each call, and so are safe in a bean of any scope.
    const isKept = point.position === undefined || point.member === 'constructor' || bean.kind === 'producer';
    if (isKept && (bean.scope === ApplicationScoped || bean.scope === Singleton)) {
      refuse(
        `the bean is ${bean.scope.name}, so it would keep one client's ${source.noun} for all. Make it RequestScoped, or inject Instance.of(${point.type.name}).`,
      );
    }
  }
}
