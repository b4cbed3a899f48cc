// What differs between two plans, bean by bean.
import { isProxied, outermost, type BeanModel, type Call, type Chain, type Point } from '../deployment/bean.js';
import { boundBeans } from '../deployment/graph.js';
import type { Plan } from '../deployment/plan.js';
import { annotationKey } from '../model/annotation.js';
import { identityOf, valueKey } from '../model/identity.js';
import { append } from '../model/lists.js';
import { typeKey } from '../model/types.js';
import { partsOf, type Recipe } from '../values/recipe.js';

/** How a new deployment differs from the running one, and what that means for existing instances. */
export interface Comparison {
  /** The names of the beans whose definition differs, those added and removed included. */
  readonly changed: readonly string[];
  /** The keys of the beans whose instances cannot be kept, each with the bean whose change reached it. */
  readonly stale: ReadonlyMap<string, BeanModel>;
  /** For the beans that keep their instances, the `Live` fields to set. */
  readonly live: ReadonlyMap<BeanModel, readonly string[]>;
  /** Those of them that another bean is made by, or reads in an expression. */
  readonly read: ReadonlySet<BeanModel>;
}

/** Whether the proxy that stood for one bean will stand for another, so that its holders need not change. */
export type Follows = (from: BeanModel, to: BeanModel) => boolean;

function recipeKey(recipe: Recipe<Point> | undefined): string {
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
      return `${recipe.kind === 'combine' ? recipe.mode : recipe.as}(${partsOf(recipe).map(recipeKey).join()})`;
  }
}

function callKey({ name, args, async }: Call): string {
  return `${name}${async ? '*' : ''}(${args.map(recipeKey).join()})`;
}

function hasInjection(recipe: Recipe<Point>): boolean {
  return recipe.kind === 'inject' || partsOf(recipe).some(hasInjection);
}

/** Whether a field's change can be made on the existing instance. */
function isLive({ live, sharing }: BeanModel, name: string, recipe: Recipe<Point>): boolean {
  return sharing !== 'dependent' && live.some((field) => field.name === name) && !hasInjection(recipe);
}

function makerKey({ maker, revision }: BeanModel): string {
  switch (maker.kind) {
    case 'constructor':
      return `new ${identityOf(maker.class)}(${maker.args.map(recipeKey).join()})`;
    case 'value':
      return recipeKey(maker.recipe);
    case 'field':
      return maker.name;
    default:
      return `${revision ?? valueKey(maker.call.method)}${callKey(maker.call)}`;
  }
}

function interceptionKey({ interception }: BeanModel): string {
  if (!interception) return '';
  const { interceptors, methods, construct, postConstruct, preDestroy, decorators } = interception;
  const chainKey = (chain: Chain | undefined): unknown =>
    chain && [chain.bindings.map(annotationKey), chain.links.map(({ interceptor, call }) => [interceptor, call.name])];
  const chains = [...methods].map(([name, chain]) => [name, chainKey(chain)]);
  return valueKey([
    interceptors.map(({ key }) => key),
    chains,
    [construct, postConstruct, preDestroy].map(chainKey),
    decorators.map(({ bean }) => bean.key),
  ]);
}

const signatures = new WeakMap<BeanModel, string>();

/** A text that is equal for equal definitions, wherever they are written. It leaves out the values of `Live` fields. */
function signatureOf(bean: BeanModel): string {
  let signature = signatures.get(bean);
  if (signature !== undefined) return signature;
  const { assignments, calls, postConstruct, preDestroy, disposer, observers } = bean;
  const handlerKey = (handler: BeanModel['disposer'] | BeanModel['observers'][number]['handler']): string =>
    typeof handler === 'object' ? callKey(handler.call) : typeof handler;
  signature = [
    bean.name,
    identityOf(bean.scope),
    bean.types.map(typeKey),
    [...bean.annotations, ...bean.qualifiers].map(annotationKey).sort(),
    makerKey(bean),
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

function changedLiveFields(before: BeanModel, after: BeanModel): string[] {
  const keyIn = (bean: BeanModel, field: string): string =>
    recipeKey(bean.assignments.find(({ name }) => name === field)?.recipe);
  return after.live.map(({ name }) => name).filter((name) => keyIn(before, name) !== keyIn(after, name));
}

/** Whether a bean with the same definition gets other beans than it did. */
function isRewired(before: BeanModel, after: BeanModel, follows: Follows): boolean {
  const differs = (from: BeanModel | undefined, to: BeanModel | undefined): boolean =>
    !from || !to
      ? from !== to
      : isProxied(from) && isProxied(to)
        ? !follows(from, to)
        : from.key !== to.key || isProxied(from) !== isProxied(to);
  const targets = ({ injectionPoints }: BeanModel): BeanModel[] =>
    injectionPoints.flatMap(({ binding, later }) => (later ? [] : boundBeans(binding)));
  const [from, to] = [targets(before), targets(after)];
  const named = (bean: BeanModel, name: string): string | undefined =>
    bean.mentions.find((mention) => mention.name === name)?.bean?.key;
  const isRenamed = after.mentions.some(
    ({ name, deferred }) =>
      !deferred && before.mentions.some((old) => old.name === name) && named(before, name) !== named(after, name),
  );
  return isRenamed || from.length !== to.length || from.some((bean, i) => differs(bean, to[i]));
}

/** `isUnborn` tells the beans that have no instance for a `Live` field to be set on. */
export function comparePlans(
  before: Plan,
  after: Plan,
  follows: Follows,
  isUnborn: (bean: BeanModel) => boolean = () => false,
): Comparison {
  const changed = new Set<string>();
  const stale = new Map<string, BeanModel>();
  const live = new Map<BeanModel, string[]>();
  const note = (bean: BeanModel): unknown => changed.add(outermost(bean).name);

  for (const old of before.beans) {
    if (after.byKey.get(old.key)) continue;
    note(old);
    stale.set(old.key, old);
  }
  for (const bean of after.beans) {
    const old = before.byKey.get(bean.key);
    if (!old || signatureOf(old) !== signatureOf(bean)) {
      for (const each of old ? [old, bean] : [bean]) note(each);
      stale.set(bean.key, bean);
      continue;
    }
    if (isRewired(old, bean, follows)) stale.set(bean.key, bean);
    const fields = bean.live.length ? changedLiveFields(old, bean) : [];
    if (!fields.length) continue;
    note(bean);
    if (isUnborn(bean)) stale.set(bean.key, bean);
    else live.set(bean, fields);
  }

  // A change reaches whatever holds the bean without a proxy, was made by it, or read it in an expression.
  const needers = new Map<string, BeanModel[]>();
  for (const bean of stale.size || live.size ? after.beans : [])
    for (const need of bean.needs) append(needers, need.key, bean);
  const read = new Set<BeanModel>();
  for (const bean of live.keys()) {
    const hasRead = ({ owner, mentions }: BeanModel): boolean =>
      owner === bean || mentions.some((mention) => mention.bean === bean && mention.reads);
    for (const reader of needers.get(bean.key)?.filter(hasRead) ?? []) {
      read.add(bean);
      if (!stale.has(reader.key)) stale.set(reader.key, bean);
    }
  }
  for (const [key, cause] of stale)
    for (const needer of needers.get(key) ?? []) if (!stale.has(needer.key)) stale.set(needer.key, cause);
  for (const bean of live.keys()) if (stale.has(bean.key)) live.delete(bean);
  return { changed: [...changed], stale, live, read };
}
