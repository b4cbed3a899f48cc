import { ApplicationScoped, Dependent, Singleton } from '../annotations/built-in.js';
import type { Advice, BeanModel } from '../deployment/bean.js';
import { typeView } from '../deployment/configurator.js';
import { plainBlueprint } from '../deployment/deploy.js';
import { describeBean } from '../deployment/diagnosis.js';
import { completeQualifiers } from '../deployment/attributes.js';
import type { Plan } from '../deployment/plan.js';
import { narrow } from '../deployment/resolver.js';
import { isBuiltInScope } from '../deployment/validate.js';
import {
  areEquivalent,
  isAnnotationType,
  requireAnnotation,
  type Annotation,
  type AnnotationRole,
} from '../model/annotation.js';
import type { Bean } from '../model/contracts.js';
import { isObject } from '../model/identity.js';
import { requireType, settle, type Class, type TypeRef } from '../model/types.js';
import { ContainerError } from '../problems/errors.js';
import { listOf } from '../problems/print.js';
import { populate, supplyAll } from '../runtime/creation.js';
import { release, releaseSoon, vacate } from '../runtime/destruction.js';
import { EventSender, metadataOf, observersOf } from '../runtime/events.js';
import type { Factory } from '../runtime/factory.js';
import { callOn } from '../runtime/invocation.js';
import { Lifetime } from '../runtime/lifetime.js';
import type { Runtime } from '../runtime/runtime.js';
import { checkQualifiers, lookUpPoint, Selection } from '../runtime/selection.js';
import { Store } from '../runtime/store.js';
import { doAsync, doNow, isPromise, throwAll } from '../runtime/work.js';
import type { BeanManager, CreationalContext, InterceptionType } from './bean-manager.js';
import { injectionOf, invocationOf } from './foreign.js';

const PHASES: Readonly<Record<InterceptionType, keyof Advice>> = {
  AroundInvoke: 'invoke',
  AroundConstruct: 'construct',
  PostConstruct: 'postConstruct',
  PreDestroy: 'preDestroy',
};

function demand(holds: boolean, message: string): void {
  if (!holds) throw new TypeError(message);
}

export function createBeanManager(runtime: Runtime, extensions: readonly object[]): BeanManager {
  const { contexts, vantage } = runtime;
  const lifetimes = new WeakMap<CreationalContext, Lifetime>();
  const plan = (): Plan => runtime.current.plan;
  const roleOf = (type: unknown): AnnotationRole | undefined =>
    isAnnotationType(type) ? plan().discovered.tools.vocabulary.roleOf(type) : undefined;
  const isScope = (type: unknown): boolean => roleOf(type) === 'scope' || roleOf(type) === 'pseudo-scope';
  const ownerOf = (context: CreationalContext | undefined): Lifetime => {
    demand(!context || lifetimes.has(context), 'That is no creational context of this container.');
    return context ? lifetimes.get(context)! : runtime.root;
  };
  const factoryOf = (bean: Bean): Factory => {
    demand(isObject(bean) && 'maker' in bean, 'A bean is needed here, such as getBeans and resolve give.');
    runtime.requireOpen();
    return runtime.current.factory(bean as BeanModel);
  };
  const equivalent = (a: Annotation, b: Annotation): boolean =>
    areEquivalent(requireAnnotation(a, 'A comparison'), requireAnnotation(b, 'A comparison'));
  const classOf = (instance: unknown): Class => {
    demand(isObject(instance), 'An object is needed here.');
    return (instance as object).constructor as Class;
  };

  return {
    getBeans: (subject: TypeRef | string, ...qualifiers: Annotation[]) =>
      [
        ...(typeof subject === 'string'
          ? plan().resolver.named(subject)
          : plan().resolver.matching(lookUpPoint(subject, qualifiers, vantage))),
      ] as never,
    resolve: (beans) => {
      const left = narrow([...(beans ?? [])] as BeanModel[]);
      if (left.length > 1)
        throw new ContainerError(
          'AMBIGUOUS',
          `${left.length} beans are left, and none wins: ${listOf(left.map(describeBean))}.`,
        );
      return left[0] as never;
    },
    getReference: (bean, context) => factoryOf(bean).reference(ownerOf(context)) as never,
    getReferenceAsync: async (bean, context) =>
      (await doAsync(factoryOf(bean).referenceLater(ownerOf(context)))).value as never,
    createCreationalContext: () => {
      const lifetime = new Lifetime(runtime.root);
      const context = {
        release: async () => {
          const failures: unknown[] = [];
          await doAsync(release(lifetime, runtime.current, failures));
          throwAll(failures, 'releasing a creational context');
        },
      };
      lifetimes.set(context, lifetime);
      return context;
    },
    getContext: (scope) => {
      demand(isScope(scope), 'getContext() needs a scope, such as RequestScoped.');
      const own = (bean: Bean): Factory => {
        const factory = factoryOf(bean);
        demand(factory.bean.scope === scope, `${bean.name} is not ${scope.name}.`);
        return factory;
      };
      return {
        scope,
        isActive: () =>
          scope === Dependent ||
          scope === Singleton ||
          scope === ApplicationScoped ||
          contexts.isActive(scope, runtime.current),
        get: (bean) => (scope === Dependent ? own(bean).reference(runtime.root) : own(bean).current()) as never,
        getIfExists: (bean) => (scope === Dependent ? undefined : own(bean).existing()) as never,
        destroy: async (bean) => {
          const failures: unknown[] = [];
          if (own(bean).existing() !== undefined)
            await doAsync(vacate(own(bean).currentCell(), runtime.current, failures, () => runtime.forget()));
          throwAll(failures, 'destroying an instance');
        },
      };
    },
    createStore: (scope, { id, subject } = {}) => {
      demand(isScope(scope) && !isBuiltInScope(scope), 'createStore() needs a custom scope.');
      const store = new Store(scope, runtime, id, subject);
      store.announceStart();
      return store;
    },
    openRequest: (options) => contexts.open(options),
    currentRequest: () => contexts.request(),
    sessions: {
      get size() {
        return contexts.sessions.size;
      },
      has: (id) => contexts.sessions.get(id) !== undefined,
      rename: (id, newId) => {
        demand(
          typeof newId === 'string' && !contexts.sessions.get(newId),
          'A session needs a new id that no other has.',
        );
        const session = contexts.sessions.get(id);
        if (session) contexts.sessions.put(newId, session);
        return session !== undefined;
      },
      end: async (id) => {
        const session = contexts.sessions.get(id);
        if (session) await contexts.sessions.drop(session);
      },
    },

    resolveObserverMethods: (event, ...qualifiers) =>
      observersOf(runtime.current, event, metadataOf(event, checkQualifiers(qualifiers, vantage))),
    resolveInterceptors: (type, ...bindings) => {
      demand(Object.hasOwn(PHASES, type), `The interception type must be ${listOf(Object.keys(PHASES), 'or')}.`);
      demand(
        bindings.length > 0 && bindings.every((each) => roleOf(each?.type) === 'binding'),
        'resolveInterceptors() needs one or more interceptor bindings.',
      );
      const { weaver, discovered } = plan();
      return weaver
        .interceptorsFor(discovered.tools.vocabulary.bindingsOf(bindings))
        .filter(({ advice }) => advice?.[PHASES[type]].length);
    },
    resolveDecorators: (types, ...qualifiers) => {
      const settled = [...(types ?? [])].map((type) => settle(requireType(type, 'resolveDecorators()')));
      demand(settled.length > 0, 'resolveDecorators() needs one or more types.');
      const named = checkQualifiers(qualifiers, vantage);
      return plan().weaver.decoratorsFor(settled, [...named, ...completeQualifiers(named, undefined)]);
    },

    isScope,
    isNormalScope: (type) => roleOf(type) === 'scope',
    isQualifier: (type) => roleOf(type) === 'qualifier',
    isStereotype: (type) => roleOf(type) === 'stereotype',
    isInterceptorBinding: (type) => roleOf(type) === 'binding',
    getDefinition: (type) => {
      demand(
        roleOf(type) === 'stereotype' || roleOf(type) === 'binding',
        'getDefinition() needs a stereotype or an interceptor binding.',
      );
      return [...plan().discovered.tools.vocabulary.metaOf(type)];
    },
    areQualifiersEquivalent: equivalent,
    areInterceptorBindingsEquivalent: equivalent,

    createAnnotatedType: (type) =>
      typeView(
        plainBlueprint(requireType(type, 'createAnnotatedType()') as Class, plan().discovered).definition,
        plan().discovered,
      ),
    createInstance: (context) => new Selection(vantage, lookUpPoint(Object, [], vantage), ownerOf(context)),
    getEvent: () => new EventSender(vantage, Object, []),
    getExtension: (type) => {
      const found = extensions.find((extension) => extension instanceof (requireType(type, 'getExtension()') as Class));
      demand(found !== undefined, `This container has no extension of the class ${type?.name}.`);
      return found as never;
    },
    inject: (instance, { context } = {}) => {
      const bean = injectionOf(plan(), classOf(instance));
      doNow(populate(bean, instance, { generation: runtime.current, lifetime: ownerOf(context), bean }));
      return instance;
    },
    invoke: (instance, name, { context, args: given = [] } = {}) => {
      const { bean, call } = invocationOf(plan(), classOf(instance), name, Object.keys(given).map(Number));
      const lifetime = context ? ownerOf(context) : new Lifetime();
      const finish = (): void => (context ? undefined : doNow(releaseSoon(lifetime, runtime.current)));
      let result: unknown;
      try {
        const args = Object.assign(doNow(supplyAll(call.args, { generation: runtime.current, lifetime, bean })), given);
        // By name, so that a call on a proxy is intercepted like any other.
        result = callOn(instance, { ...call, method: undefined }, args);
        return isPromise(result) ? result.finally(finish) : result;
      } finally {
        if (!isPromise(result)) finish();
      }
    },
  };
}
