// Orders the beans and works out what follows from their dependencies. Nothing here recurses: chains can be long.
import { isObservedAs } from '../../model/assignability.js';
import { supertypesOf } from '../../model/generics.js';
import { append, EMPTY, grown } from '../../model/lists.js';
import { elementOf, type TypeRef } from '../../model/types.js';
import {
  hasCleanup,
  isApplicationWide,
  isProxied,
  type Call,
  type Chain,
  type PlannedBean,
  type PlannedPoint,
} from '../../plan/bean.js';
import type { Resolver } from '../../plan/resolver.js';
import type { Problems } from '../../problems/collector.js';

type Edges = (bean: PlannedBean) => readonly PlannedBean[];
/** A bean, and an `Instance` or an `Event` that it injects. */
type Indirect = readonly [PlannedBean, PlannedPoint];

/** The `index` of a bean that the search has not reached. A bean on the search's stack has `UNSEEN - 1 - height`. */
const UNSEEN = -2;

/**
 * Tarjan's strongly connected components. `found` gets each one after all those that it has an edge to, and must give
 * its beans their places. Edges to other beans are passed over.
 */
function findComponents(
  beans: readonly PlannedBean[],
  edgesOf: Edges,
  found: (component: PlannedBean[]) => void,
): void {
  const open: PlannedBean[] = [];
  const path: { height: number; edges: readonly PlannedBean[]; next: number; low: number }[] = [];
  const enter = (bean: PlannedBean): void => {
    const height = open.push(bean) - 1;
    bean.index = UNSEEN - 1 - height;
    path.push({ height, edges: edgesOf(bean), next: 0, low: height });
  };
  const step = (): void => {
    const top = path[path.length - 1]!;
    while (top.next < top.edges.length) {
      const target = top.edges[top.next++]!;
      if (target.index === UNSEEN) return enter(target);
      if (target.index < UNSEEN) top.low = Math.min(top.low, UNSEEN - 1 - target.index);
    }
    path.pop();
    if (top.low < top.height) path.at(-1)!.low = Math.min(path.at(-1)!.low, top.low);
    else found(open.splice(top.low));
  };
  beans.forEach((bean) => (bean.index = UNSEEN));
  beans.forEach((root) => {
    if (root.index === UNSEEN) enter(root);
    while (path.length) step();
  });
}

/** The shortest way from a bean back to itself, within one component. */
function cycleThrough(component: readonly PlannedBean[], edgesOf: Edges): PlannedBean[] {
  const [start, inside] = [component[0]!, new Set(component)];
  const cameFrom = new Map<PlannedBean, PlannedBean>();
  for (const queue = [start]; !cameFrom.has(start);) {
    const bean = queue.shift()!;
    for (const next of edgesOf(bean)) {
      if (!inside.has(next) || cameFrom.has(next)) continue;
      cameFrom.set(next, bean);
      queue.push(next);
    }
  }
  const cycle = [start];
  do cycle.push(cameFrom.get(cycle.at(-1)!)!);
  while (cycle.at(-1) !== start);
  return cycle.reverse();
}

/** Passes a flag on from each bean that has it to the beans that need it, if `through` allows that for the bean. */
function spread(
  beans: readonly PlannedBean[],
  dependants: ReadonlyMap<PlannedBean, PlannedBean[]>,
  flag: 'async' | 'waits' | 'tracked',
  through: (bean: PlannedBean) => boolean,
): void {
  const queue = beans.filter((bean) => bean[flag]);
  for (const bean of queue) {
    for (const dependant of through(bean) ? (dependants.get(bean) ?? []) : []) {
      if (!dependant[flag]) queue.push(dependant);
      dependant[flag] = true;
    }
  }
}

const isAsync = ({ async }: Call): boolean => async;
const isAsyncChain = (chain: Chain | undefined): boolean => !!chain?.steps.some(({ call }) => call.async);

/** Notes what a bean needs and uses, and the flags that it has of its own. */
function connect(bean: PlannedBean, indirect: Indirect[]): void {
  const { owner, instantiation, interception, injectionPoints, nameReferences } = bean;
  let needs: readonly PlannedBean[] = EMPTY;
  let others: readonly PlannedBean[] = EMPTY;
  const link = (target: PlannedBean, canWait: boolean): void => {
    if (canWait) others = grown(others, target);
    else needs = grown(needs, target);
  };
  bean.tracked = hasCleanup(bean);
  for (let i = 0; i < injectionPoints.length; i++) {
    const { binding, later } = injectionPoints[i]!;
    if (binding.kind === 'bean') link(binding.bean, later || isProxied(binding.bean));
    else if (binding.kind === 'all') for (const target of binding.beans) link(target, later || isProxied(target));
    else if (binding.kind === 'instance' || binding.kind === 'event') indirect.push([bean, injectionPoints[i]!]);
    if (binding.kind === 'instance') bean.tracked = true;
  }
  for (let i = 0; i < nameReferences.length; i++) {
    const { bean: target, reads, deferred } = nameReferences[i]!;
    if (target) link(target, deferred || (isProxied(target) && !reads));
    if (target?.sharing === 'dependent') bean.tracked = true;
  }
  if (owner) link(owner, 'holder' in instantiation && !!instantiation.holder);
  if (interception) {
    for (const interceptor of interception.interceptors) link(interceptor, false);
    for (const decorator of interception.decorators) link(decorator.bean, false);
  }
  bean.needs = needs;
  bean.uses = others.length ? needs.concat(others) : needs;
  bean.async = bean.waits =
    ('call' in instantiation && instantiation.call.async) ||
    bean.calls.some(isAsync) ||
    bean.postConstruct.some(isAsync) ||
    isAsyncChain(interception?.construct) ||
    isAsyncChain(interception?.postConstruct);
}

/** Whether an event that is declared as one type may be observed as another. */
function mayBeBoth(declared: TypeRef, observed: TypeRef, { hierarchy }: Resolver): boolean {
  if (declared === observed || declared === Object || observed === Object) return true;
  const isA = (type: TypeRef, other: TypeRef): boolean => isObservedAs(supertypesOf(type, hierarchy), other, hierarchy);
  return isA(declared, observed) || isA(observed, declared);
}

/** For each bean that has any: those that its `Instance`s can find, and those that its `Event`s can notify. */
function indirectUses(
  points: readonly Indirect[],
  beans: readonly PlannedBean[],
  resolver: Resolver,
): Map<PlannedBean, PlannedBean[]> {
  const found = new Map<PlannedBean, PlannedBean[]>();
  const observing = points.length ? beans.filter(({ observers }) => observers.length) : EMPTY;
  for (const [bean, { binding, type }] of points) {
    const element = elementOf(type);
    const targets =
      binding.kind === 'instance'
        ? resolver.ofType(element)
        : observing.filter(({ observers }) => observers.some((each) => mayBeBoth(element, each.type, resolver)));
    for (const target of targets) append(found, bean, target);
  }
  return found;
}

/** Gives the beans their places, each after what it uses, and reports the cycles that nothing breaks. */
function order(beans: readonly PlannedBean[], anyUse: Edges, problems: Problems): PlannedBean[] {
  // A producer can be called on its normal-scoped owner while that is still being created.
  const blocking: Edges = ({ needs, owner }) =>
    owner && isProxied(owner) ? needs.filter((each) => each !== owner) : needs;
  // Where the loosest kind of dependency has a cycle, the next stricter kind decides the order inside it. Each kind
  // is a part of the one before, so an inner search never meets a bean that the outer one holds or has yet to reach.
  const levels: Edges[] = [anyUse, ({ uses }) => uses, blocking];
  const ordered: PlannedBean[] = [];
  const take = (bean: PlannedBean): void => void (bean.index = ordered.push(bean) - 1);
  const place = (group: readonly PlannedBean[], level: number): void => {
    findComponents(group, levels[level]!, (component) => {
      if (component.length > 1 && level < levels.length - 1) return place(component, level + 1);
      if (component.length > 1 || blocking(component[0]!).includes(component[0]!))
        reportCycle(cycleThrough(component, blocking), problems);
      component.forEach(take);
    });
  };
  place(beans, 0);
  return ordered;
}

/**
 * Fills in the dependencies and flags of the beans that were `built` for this plan, and returns `all` with each after
 * what it uses. It finds that order and reports cycles, unless `knownOrder` gives it.
 */
export function analyse(
  { all, built }: Readonly<Record<'all' | 'built', readonly PlannedBean[]>>,
  resolver: Resolver,
  problems: Problems,
  knownOrder: PlannedBean[] | undefined,
): PlannedBean[] {
  const points: Indirect[] = [];
  built.forEach((bean) => connect(bean, points));
  const indirect = indirectUses(points, all, resolver);
  const anyUse: Edges = (bean) => (indirect.has(bean) ? [...bean.uses, ...indirect.get(bean)!] : bean.uses);
  const ordered = knownOrder ?? order(all, anyUse, problems);
  for (const bean of indirect.keys()) bean.uses = anyUse(bean);

  if (all.some(({ async, tracked }) => async || tracked)) {
    const dependants = new Map<PlannedBean, PlannedBean[]>();
    for (const bean of built) for (const need of bean.needs) append(dependants, need, bean);
    spread(all, dependants, 'async', () => true);
    spread(all, dependants, 'waits', (bean) => !isApplicationWide(bean));
    spread(all, dependants, 'tracked', ({ sharing }) => sharing === 'dependent');
  }
  return ordered;
}

function reportCycle(cycle: readonly PlannedBean[], problems: Problems): void {
  const names = cycle.map(({ name }) => name);
  const shown = names.length > 40 ? [...names.slice(0, 20), `(${names.length - 40} more)`, ...names.slice(-20)] : names;
  const reading = cycle
    .flatMap(({ nameReferences }) => nameReferences)
    .find(({ bean, reads }) => reads && cycle.includes(bean!));
  const way = reading
    ? 'An expression reads its beans while its own is created, so break the ring there, or take it unevaluated with $type: expression.'
    : 'Give one of them a normal scope, such as ApplicationScoped, or inject Instance.of(it).';
  const origin = reading?.origin ?? (cycle.find((bean) => bean.origin.source) ?? cycle[0]!).origin;
  problems.error('CYCLE', `These beans need each other to be created: ${shown.join(' -> ')}. ${way}`, origin);
}
