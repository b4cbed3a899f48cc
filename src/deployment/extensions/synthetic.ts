// The beans and observers that extensions describe, turned into the plan's model.
import { Alternative, Async, DefaultBean, Named, Priority } from '../../classes/annotations/built-in.js';
import { qualifier } from '../../classes/annotations/define.js';
import { typeClosure } from '../../classes/bean-types.js';
import { completeQualifiers } from '../../classes/qualifiers.js';
import {
  annotationKey,
  isAnnotation,
  requireAnnotation,
  type Annotation,
  type AnnotationType,
} from '../../model/annotation.js';
import { BEAN_MANAGER, Instance, type Bean } from '../../model/contracts.js';
import { isPlainObject, valueKey } from '../../model/identity.js';
import { EMPTY, grown } from '../../model/lists.js';
import { isAsyncFunction, memberMethod, methodNames, methodOf, type Method } from '../../model/prototypes.js';
import { followForwards, requireType, token, type Class, type TypeRef } from '../../model/types.js';
import {
  boundBeans,
  isApplicationWide,
  isProxied,
  type Observer,
  type PlannedBean,
  type PlannedPoint,
} from '../../plan/bean.js';
import { beanBehind, beanView } from '../../plan/views.js';
import type { Origin } from '../../problems/origin.js';
import { didYouMean } from '../../problems/suggest.js';
import type { Recipe } from '../../values/recipe.js';
import { newBean, type Identity } from '../beans/attributes.js';
import { BeanBuilder } from '../beans/build.js';
import type { BuildContext } from '../beans/context.js';
import { DEFAULT_OBSERVER_PRIORITY } from '../beans/handlers.js';
import { newPoint } from '../beans/point.js';
import { undeclaredParameters, Wiring } from '../beans/wiring.js';
import type {
  BeanAttributes,
  Invoker,
  InvokerDeclaration,
  Provider,
  ReadyBean,
  SyntheticBean,
  SyntheticObserver,
} from './extension.js';

/** One call of a method, with its receiver and its injected parameters already made. */
interface ReadyCall {
  /** Waits for the instance behind the receiver's proxy, which a call through the proxy cannot. */
  prepare(): Promise<unknown> | undefined;
  run(given: readonly unknown[]): unknown;
  report(error: unknown): void;
}
const ReadyCall = token<ReadyCall>('Invoker');
const CallOf = qualifier('CallOf', { value: String });

/** The part of the bean manager that a call uses. */
interface Creator {
  getReferenceAsync(bean: Bean): Promise<unknown>;
  report(error: unknown): void;
}

/** Makes the synthetic beans of one plan. */
export class SyntheticBeans {
  /** Those that can be injected, in the order in which they were added. */
  readonly beans: PlannedBean[] = [];
  readonly #keys = new Set<string>();
  readonly #context: BuildContext;

  constructor(context: BuildContext) {
    this.#context = context;
  }

  /** Whether a bean is only the container's means of calling a method for an `Invoker`. */
  isCall(bean: PlannedBean): boolean {
    return bean.types[0] === ReadyCall;
  }

  /** Refuses what is no list of qualifiers. */
  qualifiers(given: readonly Annotation[], user: string): readonly Annotation[] {
    for (const each of given) {
      if (this.#context.annotationRoles.roleOf(requireAnnotation(each, user).type) !== 'qualifier')
        throw new TypeError(`${user} was given ${each.type.name} as a qualifier, and it is none.`);
    }
    return [...given];
  }

  /** Changes a bean's attributes. */
  reattribute(bean: PlannedBean, changes: BeanAttributes): void {
    const { types, scope = bean.scope, alternative = bean.alternative, priority = bean.priority } = changes;
    const qualifiers = this.qualifiers(changes.qualifiers ?? bean.qualifiers, 'configure()');
    const named =
      changes.named ??
      (qualifiers.find(({ type }) => type === Named)?.members.value as string | undefined) ??
      bean.named;
    Object.assign(bean, {
      types: types?.map((type) => followForwards(requireType(type, 'configure()'))) ?? bean.types,
      scope: this.#scope(scope, 'configure()'),
      named,
      alternative,
      priority,
      qualifiers: completeQualifiers(qualifiers, named),
    });
  }

  addBean(spec: SyntheticBean | ReadyBean, extension: Origin): void {
    const { id, types, qualifiers = [], scope, named, annotations = [] } = spec;
    if (!id || !types?.length || ('create' in spec ? typeof spec.create !== 'function' : !('value' in spec)))
      throw new TypeError('addBean() needs an id, types and create(). A value may stand in place of create().');
    const parent = spec.declaredBy && beanBehind(spec.declaredBy);
    const key = `synthetic ${id}${parent ? ` of ${parent.key}` : ''}`;
    if (this.#keys.has(key)) throw new Error(`The id "${id}" is given twice.`);
    this.#keys.add(key);

    // An alternative that an overlay enabled has a rank, which counts before any priority.
    const { alternative = parent?.alternative, priority = parent?.alternative ? (parent.priority ?? 0) : undefined } =
      spec;
    const said = [
      ...this.qualifiers(qualifiers, 'addBean()'),
      ...annotations.map((each) => requireAnnotation(each, 'addBean()')),
      scope && this.#scope(scope, 'addBean()')(),
      named && Named(named),
      alternative && Alternative(),
      priority !== undefined && Priority(priority),
      parent?.isDefault && DefaultBean(),
    ].filter(isAnnotation);
    const closure = [...new Set(types.flatMap((type) => typeClosure(followForwards(requireType(type, 'addBean()')))))];
    const bean = this.#bean({ key, name: id, types: closure, origin: parent?.origin ?? extension }, said, spec);
    bean.rank = parent?.rank;
    this.beans.push(bean);
  }

  /** Binds one injection point to a bean of its own. */
  provide(point: PlannedPoint, provider: Provider): void {
    if (typeof provider?.create !== 'function') throw new TypeError('provide() needs create().');
    const host = point.bean!;
    const { member = 'value', position = '', origin } = point;
    const rivals = host.injectionPoints.filter(
      (each) => each.member === point.member && each.position === point.position,
    );
    const key = `${host.key}/provided ${member}/${position}/${rivals.indexOf(point)}`;
    const name = `${host.name}.${member}`;
    point.binding = { kind: 'bean', bean: this.#bean({ key, name, types: [], origin, host }, [], provider) };
  }

  observer(spec: SyntheticObserver): Observer {
    const { type, qualifiers = [], priority = DEFAULT_OBSERVER_PRIORITY, async = false } = spec;
    if (typeof spec.notify !== 'function') throw new TypeError('addObserverMethod() needs a type and notify().');
    return {
      bean: undefined,
      method: undefined,
      type: followForwards(requireType(type, 'addObserverMethod()')),
      qualifiers: this.qualifiers(qualifiers, 'addObserverMethod()'),
      priority,
      async,
      ifExists: false,
      annotations: [],
      handler: (event, metadata) => spec.notify(event, metadata),
    };
  }

  #scope(scope: AnnotationType, user: string): AnnotationType<[]> {
    if (!this.#context.annotationRoles.isScope(scope))
      throw new TypeError(`${user} needs a scope, uncalled, such as ApplicationScoped.`);
    return scope as AnnotationType<[]>;
  }

  #bean(
    identity: Pick<Identity, 'key' | 'name' | 'types' | 'origin' | 'host'> & { readonly beanClass?: Class | undefined },
    said: readonly Annotation[],
    provider: Provider | ReadyBean,
  ): PlannedBean {
    const { name, origin } = identity;
    const { inject = [], revision } = provider as Partial<Provider>;
    const bean = newBean(
      {
        beanClass: undefined,
        ...identity,
        kind: 'synthetic',
        element: { origin, annotations: said.map((value) => ({ value, origin })) },
        definition: undefined,
        revision: valueKey(comparable(revision)),
        defaultName: () => name,
      },
      this.#context,
    );
    bean.disposer = provider.destroy?.bind(provider);
    if (!('create' in provider)) {
      bean.instantiation = { kind: 'value', recipe: { kind: 'constant', value: provider.value } };
      return bean;
    }
    const args = inject.map((declaration, position): Recipe<PlannedPoint> => {
      const [type, ...annotations] = isPlainObject(declaration)
        ? [Instance.of(ReadyCall), this.#call(declaration as unknown as InvokerDeclaration)]
        : ([declaration].flat() as [TypeRef, ...Annotation[]]);
      for (const each of annotations) requireAnnotation(each, '"inject"');
      const need = { type: followForwards(requireType(type, '"inject"')), annotations, origin };
      const point = newPoint(bean, need, { member: 'constructor', position }, this.#context);
      bean.injectionPoints = grown(bean.injectionPoints, point);
      return { kind: 'inject', point };
    });
    const method = (...injected: unknown[]): unknown =>
      provider.create(
        ...(injected.map((each, i) =>
          isPlainObject(inject[i]) ? invokerOver(each as Instance<ReadyCall>) : each,
        ) as never[]),
      );
    const async = isAsyncFunction(provider.create) || said.some(({ type }) => type === Async);
    bean.instantiation = { kind: 'function', call: { name: 'create', method, access: undefined, args, async, origin } };
    return bean;
  }

  /** Adds the `Dependent` bean whose instances are ready calls of a method, and returns its qualifier. */
  #call({ bean: target, method: name, given = 0 }: InvokerDeclaration): Annotation {
    const owner = target && beanBehind(target);
    if (owner?.kind !== 'class' || !owner.definition) throw new TypeError('An invoker needs the bean of a class.');
    const key = `call ${owner.key}.${name}/${given}`;
    if (this.#keys.has(key)) return CallOf(key);
    this.#keys.add(key);

    const { definition, beanClass } = owner;
    const declared = definition.type.methods.get(name);
    if (declared?.access) throw new TypeError(`${owner.name}.${name} is private, so it cannot be called from outside.`);
    if (!declared && !methodOf(beanClass, name))
      throw new TypeError(`${owner.name} has no method "${name}".${didYouMean(name, methodNames(beanClass))}`);
    const origin = declared?.annotations.at(-1)?.origin ?? owner.origin;
    const slots = declared?.parameters.slice(given) ?? EMPTY;
    const { length } = memberMethod(beanClass, name, declared?.static)!;
    if (length > given + slots.length) {
      const message = undeclaredParameters(`${owner.name}.${name}`, length, given + slots.length);
      this.#context.problems.error('DEFINITION', message, origin);
    }

    // The receiver is read from its injection point, since deployment may yet put an equal bean in the owner's place.
    const mustBeAwaited = (each: PlannedBean): boolean => each.waits && isProxied(each) && !isApplicationWide(each);
    const create = (manager: Creator, receiver: Record<string, Method>, ...injected: unknown[]): ReadyCall => ({
      prepare: () =>
        !declared?.static && boundBeans(bean.injectionPoints[1]!.binding).some(mustBeAwaited)
          ? manager.getReferenceAsync(beanView(owner))
          : undefined,
      run: (first) => receiver[name]!(...Array.from({ length: given }, (_, i) => first[i]), ...injected),
      report: manager.report,
    });
    const identity = { key, name: `${owner.name}.${name}`, types: [ReadyCall], origin, beanClass };
    const bean = this.#bean(identity, [CallOf(key)], { create, inject: [BEAN_MANAGER] });
    const manager: Recipe<PlannedPoint> = { kind: 'inject', point: bean.injectionPoints[0]! };
    let receiver: Recipe<PlannedPoint> = { kind: 'constant', value: beanClass };
    if (!declared?.static) {
      const need = { type: owner.types[0] ?? Object, annotations: owner.qualifiers, origin };
      const point = newPoint(bean, need, { member: undefined }, this.#context);
      point.binding = { kind: 'bean', bean: owner };
      bean.injectionPoints = grown(bean.injectionPoints, point);
      receiver = { kind: 'inject', point };
    }
    // The overlays' values for the parameters are in the owner's definition, which this bean has only while it is wired.
    const builder = new BeanBuilder(this.#context);
    const wiring = new Wiring(Object.assign(bean, { definition }), this.#context, (inline, host) =>
      builder.classBean(inline, { host }),
    );
    const args = [
      manager,
      receiver,
      ...slots.map((slot, i) => wiring.slot(slot, { member: name, position: given + i })),
    ];
    const call = { name, method: create as Method, access: undefined, args, async: false, origin };
    this.beans.push(Object.assign(bean, { definition: undefined, instantiation: { kind: 'function', call } }));
    return CallOf(key);
  }
}

/** Annotations are new objects in each plan, so a revision has them by their content. */
function comparable(value: unknown): unknown {
  if (isAnnotation(value)) return annotationKey(value);
  if (value instanceof Uint8Array) return Buffer.from(value).toString('base64');
  if (Array.isArray(value)) return value.map(comparable);
  return isPlainObject(value)
    ? Object.fromEntries(Object.entries(value).map(([key, each]) => [key, comparable(each)]))
    : value;
}

function invokerOver(calls: Instance<ReadyCall>): Invoker {
  return {
    invoke(...given) {
      const call = calls.get();
      const release = (): void => void calls.destroy(call).catch(call.report);
      let result: unknown;
      try {
        result = call.run(given);
        return result instanceof Promise ? result.finally(release) : result;
      } finally {
        if (!(result instanceof Promise)) release();
      }
    },
    async invokeAsync(...given) {
      const call = await calls.getAsync();
      try {
        await call.prepare();
        return await call.run(given);
      } finally {
        await calls.destroy(call);
      }
    },
  };
}
