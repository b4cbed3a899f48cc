// What differs between two plans, bean by bean.
import { annotationKey } from '../model/annotation.js';
import { identityOf, valueKey } from '../model/identity.js';
import { append } from '../model/lists.js';
import { mapWithPauses, type Pause } from '../model/pause.js';
import { typeKey } from '../model/types.js';
import { hasInjection, partsOf, type Recipe } from '../values/recipe.js';
import {
  boundBeans,
  isProxied,
  outermost,
  type Call,
  type Chain,
  type PlannedBean,
  type PlannedPoint,
} from './bean.js';
import { beansByKey } from './lookups.js';
import type { Plan } from './plan.js';

/** How a new deployment differs from the running one, and what that means for existing instances. */
export interface Comparison {
  /** The names of the beans whose definition differs, those added and removed included. */
  readonly changed: readonly string[];
  /** The keys of the beans whose instances cannot be kept, each with the bean whose change reached it. */
  readonly stale: ReadonlyMap<string, PlannedBean>;
  /** For the beans that keep their instances, the `Live` fields to set. */
  readonly live: ReadonlyMap<PlannedBean, readonly string[]>;
  /** Those of them that another bean is made by, or reads in an expression. */
  readonly read: ReadonlySet<PlannedBean>;
}

/** Whether the proxy that stood for one bean will stand for another, so that its holders need not change. */
export type Follows = (from: PlannedBean, to: PlannedBean) => boolean;

function recipeKey(recipe: Recipe<PlannedPoint> | undefined): string {
  if (!recipe) return '';
  switch (recipe.kind) {
    case 'constant':
      return valueKey(recipe.value);
    case 'fresh':
      return `${typeKey(recipe.type)}${valueKey(recipe.text)}`;
    case 'inject':
      return `<${typeKey(recipe.point.type)}${recipe.point.annotations.map(annotationKey).join()}>`;
    case 'template': {
      const parts = recipe.parts.map((part) =>
        typeof part === 'string' ? part : [part.text.slice(part.start, part.end)],
      );
      return valueKey([parts, typeKey(recipe.type), recipe.inputs, recipe.files]);
    }
    default:
      return `${recipe.kind === 'combine' ? recipe.mode : recipe.kind === 'layers' ? '' : recipe.as}(${partsOf(recipe).map(recipeKey).join()})`;
  }
}

function callKey({ name, args, async }: Call): string {
  return `${name}${async ? '*' : ''}(${args.map(recipeKey).join()})`;
}

/** Whether a field's change can be made on the existing instance. */
function isLive({ live, sharing }: PlannedBean, name: string, recipe: Recipe<PlannedPoint>): boolean {
  return sharing !== 'dependent' && live.some((field) => field.name === name) && !hasInjection(recipe);
}

function instantiationKey({ instantiation, revision }: PlannedBean): string {
  switch (instantiation.kind) {
    case 'constructor':
      return `new ${identityOf(instantiation.class)}(${instantiation.args.map(recipeKey).join()})`;
    case 'value':
      return recipeKey(instantiation.recipe);
    case 'field':
      return instantiation.name;
    default:
      return `${revision ?? valueKey(instantiation.call.method)}${callKey(instantiation.call)}`;
  }
}

function interceptionKey({ interception }: PlannedBean): string {
  if (!interception) return '';
  const { interceptors, methods, construct, postConstruct, preDestroy, decorators } = interception;
  const chainKey = (chain: Chain | undefined): unknown =>
    chain && [chain.bindings.map(annotationKey), chain.steps.map(({ interceptor, call }) => [interceptor, call.name])];
  const chains = [...methods].map(([name, chain]) => [name, chainKey(chain)]);
  return valueKey([
    interceptors.map(({ key }) => key),
    chains,
    [construct, postConstruct, preDestroy, interception.otherMethods].map(chainKey),
    decorators.map(({ bean }) => bean.key),
  ]);
}

const signatures = new WeakMap<PlannedBean, string>();

/** A text that is equal for equal definitions, wherever they are written. It leaves out the values of `Live` fields. */
function signatureOf(bean: PlannedBean): string {
  let signature = signatures.get(bean);
  if (signature !== undefined) return signature;
  const { assignments, calls, postConstruct, preDestroy, disposer, observers } = bean;
  const handlerKey = (handler: PlannedBean['disposer'] | PlannedBean['observers'][number]['handler']): string =>
    typeof handler === 'object' ? callKey(handler.call) : typeof handler;
  signature = [
    bean.name,
    identityOf(bean.scope),
    bean.types.map(typeKey),
    [...bean.annotations, ...bean.qualifiers].map(annotationKey).sort(),
    instantiationKey(bean),
    assignments
      .map(({ name, recipe }) => (isLive(bean, name, recipe) ? '' : `${valueKey(name)}=${recipeKey(recipe)};`))
      .join(''),
    bean.live.map(({ name }) => name),
    calls.map(callKey),
    postConstruct.map(callKey),
    preDestroy.map(callKey),
    handlerKey(disposer),
    observers.map(({ type, qualifiers, priority, async, ifExists, handler }) => [
      typeKey(type),
      qualifiers.map(annotationKey),
      priority,
      async,
      ifExists,
      handlerKey(handler),
    ]),
    interceptionKey(bean),
    bean.hooks.length,
  ].join('\n');
  signatures.set(bean, signature);
  return signature;
}

/** The beans of a plan that another does not have too. A bean that two plans share has the same place in both. */
function unsharedBeans(plan: Plan, other: Plan): PlannedBean[] {
  return plan.beans.filter((bean, at) => bean !== other.beans[at]);
}

/** Does most of the work of comparing two plans beforehand, with pauses, so that `comparePlans` is over soon. */
export async function prepareComparison(before: Plan, after: Plan, pause: Pause): Promise<void> {
  await mapWithPauses([...unsharedBeans(before, after), ...unsharedBeans(after, before)], signatureOf, pause);
}

/** Whether a bean with the same definition gets other beans than it did. */
function isRewired(before: PlannedBean, after: PlannedBean, follows: Follows): boolean {
  const differs = (from: PlannedBean | undefined, to: PlannedBean | undefined): boolean =>
    !from || !to
      ? from !== to
      : isProxied(from) && isProxied(to)
        ? !follows(from, to)
        : from.key !== to.key || isProxied(from) !== isProxied(to);
  const targets = ({ injectionPoints }: PlannedBean): PlannedBean[] =>
    injectionPoints.flatMap(({ binding, later }) => (later ? [] : boundBeans(binding)));
  const [from, to] = [targets(before), targets(after)];
  const named = (bean: PlannedBean, name: string): string | undefined =>
    bean.nameReferences.find((mention) => mention.name === name)?.bean?.key;
  const isRenamed = after.nameReferences.some(
    ({ name, deferred }) =>
      !deferred && before.nameReferences.some((old) => old.name === name) && named(before, name) !== named(after, name),
  );
  return isRenamed || from.length !== to.length || from.some((bean, i) => differs(bean, to[i]));
}

/** A shared bean that attached itself to another while it was being created. */
export interface Attachment {
  readonly holder: PlannedBean;
  readonly target: PlannedBean;
  /** The instance that it is attached to is not the one that its proxy leads to in the next plan. */
  readonly isLost: boolean;
}

/** What a running container knows, and two plans alone do not show. */
export interface RunningState {
  readonly follows?: Follows;
  /** Whether a bean has no instance for a `Live` field to be set on. */
  readonly hasNoInstance?: (bean: PlannedBean) => boolean;
  /** The holders that must be created again with the beans that they are attached to. */
  readonly attachments?: readonly Attachment[];
}

/** The fields that two plans' beans fill with different values. */
export function changedAssignments(before: PlannedBean, after: PlannedBean): string[] {
  const keyIn = ({ assignments }: PlannedBean, field: string): string =>
    recipeKey(assignments.find(({ name }) => name === field)?.recipe);
  const names = new Set([...before.assignments, ...after.assignments].map(({ name }) => name));
  return [...names].filter((name) => keyIn(before, name) !== keyIn(after, name));
}

/** Whether two plans' beans are of different classes, or are constructed or produced with different values. */
export function hasOtherInstantiation(before: PlannedBean, after: PlannedBean): boolean {
  return instantiationKey(before) !== instantiationKey(after);
}

/** Whether any bean differs between two plans. */
export function plansDiffer(a: Plan, b: Plan): boolean {
  const { stale, live } = comparePlans(a, b);
  return stale.size + live.size > 0;
}

/** Compares two plans. */
export function comparePlans(before: Plan, after: Plan, state: RunningState = {}): Comparison {
  const { follows = (from, to) => from.key === to.key, hasNoInstance = () => false, attachments = [] } = state;
  const changed = new Set<string>();
  const stale = new Map<string, PlannedBean>();
  const live = new Map<PlannedBean, string[]>();
  const note = (bean: PlannedBean): unknown => changed.add(outermost(bean).name);

  // A bean that the two share uses only beans that they share.
  const unshared = unsharedBeans(after, before);
  for (const old of before.wiring === after.wiring ? [] : before.beans) {
    if (beansByKey(after).get(old.key)) continue;
    note(old);
    stale.set(old.key, old);
  }
  for (const bean of unshared) {
    const old = beansByKey(before).get(bean.key);
    if (!old || signatureOf(old) !== signatureOf(bean)) {
      for (const each of old ? [old, bean] : [bean]) note(each);
      stale.set(bean.key, bean);
      continue;
    }
    if (isRewired(old, bean, follows)) stale.set(bean.key, bean);
    const fields = bean.live.length
      ? changedAssignments(old, bean).filter((field) => bean.live.some(({ name }) => name === field))
      : [];
    if (!fields.length) continue;
    note(bean);
    if (hasNoInstance(bean)) stale.set(bean.key, bean);
    else live.set(bean, fields);
  }

  const holders = attachments.flatMap(({ holder, ...rest }) => {
    const bean = beansByKey(after).get(holder.key);
    return bean ? [{ bean, ...rest }] : [];
  });
  for (const { bean, target, isLost } of holders) if (isLost && !stale.has(bean.key)) stale.set(bean.key, target);

  // A change reaches whatever holds the bean without a proxy, was made by it, or read it in an expression.
  const dependants = new Map<string, PlannedBean[]>();
  for (const bean of stale.size || live.size ? (attachments.length ? after.beans : unshared) : [])
    for (const need of bean.needs) append(dependants, need.key, bean);
  for (const { bean, target } of holders) append(dependants, target.key, bean);
  const read = new Set<PlannedBean>();
  for (const bean of live.keys()) {
    const hasRead = ({ owner, nameReferences }: PlannedBean): boolean =>
      owner === bean || nameReferences.some((mention) => mention.bean === bean && mention.reads);
    for (const reader of dependants.get(bean.key)?.filter(hasRead) ?? []) {
      read.add(bean);
      if (!stale.has(reader.key)) stale.set(reader.key, bean);
    }
  }
  for (const [key, cause] of stale)
    for (const dependant of dependants.get(key) ?? []) if (!stale.has(dependant.key)) stale.set(dependant.key, cause);
  for (const bean of live.keys()) if (stale.has(bean.key)) live.delete(bean);
  return { changed: [...changed], stale, live, read };
}
