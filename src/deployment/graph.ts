// Orders the beans and works out what follows from their dependencies. Nothing here recurses: chains can be long.
import { append } from '../model/identity.js';
import { elementOf, type TypeRef } from '../model/types.js';
import type { Problems } from '../problems/collector.js';
import { hasCleanup, isApplicationWide, isProxied, type BeanModel, type Binding } from './bean.js';
import type { Resolver } from './resolver.js';

type Edges = (bean: BeanModel) => readonly BeanModel[];

/** The beans behind a binding. */
export function boundBeans(binding: Binding): readonly BeanModel[] {
  return binding.kind === 'bean' ? [binding.bean] : binding.kind === 'all' ? binding.beans : [];
}

/** Tarjan's strongly connected components. Each comes after all those that it has an edge to. */
function components(beans: readonly BeanModel[], edgesOf: Edges): BeanModel[][] {
  const [UNSEEN, DONE] = [-1, Infinity];
  const numbers = new Map<BeanModel, number>();
  for (const bean of beans) numbers.set(bean, UNSEEN);
  const found: BeanModel[][] = [];
  const open: BeanModel[] = [];
  const path: { bean: BeanModel; edges: readonly BeanModel[]; next: number; low: number }[] = [];
  const enter = (bean: BeanModel): void => {
    numbers.set(bean, open.length);
    path.push({ bean, edges: edgesOf(bean), next: 0, low: open.length });
    open.push(bean);
  };
  for (const root of beans) {
    if (numbers.get(root) === UNSEEN) enter(root);
    for (let top; (top = path.at(-1));) {
      const target = top.edges[top.next++];
      if (target) {
        const number = numbers.get(target) ?? DONE;
        if (number === UNSEEN) enter(target);
        else top.low = Math.min(top.low, number);
        continue;
      }
      path.pop();
      if (top.low < numbers.get(top.bean)!) path.at(-1)!.low = Math.min(path.at(-1)!.low, top.low);
      else {
        found.push(open.splice(top.low));
        for (const bean of found.at(-1)!) numbers.set(bean, DONE);
      }
    }
  }
  return found;
}

/** The shortest way from a bean back to itself, within one component. */
function ringThrough(component: readonly BeanModel[], edgesOf: Edges): BeanModel[] {
  const [start, inside] = [component[0]!, new Set(component)];
  const cameFrom = new Map<BeanModel, BeanModel>();
  for (const queue = [start]; !cameFrom.has(start);) {
    const bean = queue.shift()!;
    for (const next of edgesOf(bean)) {
      if (!inside.has(next) || cameFrom.has(next)) continue;
      cameFrom.set(next, bean);
      queue.push(next);
    }
  }
  const ring = [start];
  do ring.push(cameFrom.get(ring.at(-1)!)!);
  while (ring.at(-1) !== start);
  return ring.reverse();
}

/** Gives a flag to each bean that needs a flagged one by way of which it spreads. */
function spread(
  beans: readonly BeanModel[],
  needers: ReadonlyMap<BeanModel, BeanModel[]>,
  flag: 'async' | 'waits' | 'tracked',
  through: (bean: BeanModel) => boolean,
): void {
  const queue = beans.filter((bean) => bean[flag]);
  for (const bean of queue) {
    for (const needer of through(bean) ? (needers.get(bean) ?? []) : []) {
      if (!needer[flag]) queue.push(needer);
      needer[flag] = true;
    }
  }
}

function connect(bean: BeanModel): void {
  const needs: BeanModel[] = [];
  const others: BeanModel[] = [];
  const { owner, maker, interception } = bean;
  for (const { binding, later } of bean.injectionPoints) {
    for (const target of boundBeans(binding)) (later || isProxied(target) ? others : needs).push(target);
  }
  for (const { bean: target, reads, deferred } of bean.mentions) {
    if (target) (deferred || (isProxied(target) && !reads) ? others : needs).push(target);
  }
  if (owner) ('holder' in maker && maker.holder ? others : needs).push(owner);
  if (interception) needs.push(...interception.interceptors, ...interception.decorators.map((each) => each.bean));
  bean.needs = needs;
  bean.uses = others.length ? [...needs, ...others] : needs;

  const isAsync = ({ async }: { async: boolean }): boolean => async;
  const around = [interception?.construct, interception?.postConstruct];
  bean.async = bean.waits =
    ('call' in maker && maker.call.async) ||
    bean.calls.some(isAsync) ||
    bean.postConstruct.some(isAsync) ||
    around.some((chain) => chain?.links.some(({ call }) => call.async));
  bean.tracked =
    hasCleanup(bean) ||
    bean.injectionPoints.some(({ binding }) => binding.kind === 'instance') ||
    bean.mentions.some(({ bean: target }) => target?.sharing === 'dependent');
}

/** Whether an event that is declared as one type may be observed as another. */
function mayBeBoth(declared: TypeRef, observed: TypeRef): boolean {
  if (declared === observed || declared === Object || observed === Object) return true;
  if (typeof declared !== 'function' || typeof observed !== 'function') return false;
  return declared.prototype instanceof observed || observed.prototype instanceof declared;
}

/** For each bean that has any: those that its `Instance`s can find, and those that its `Event`s can notify. */
function indirectUses(beans: readonly BeanModel[], resolver: Resolver): Map<BeanModel, BeanModel[]> {
  const found = new Map<BeanModel, BeanModel[]>();
  const observing = beans.filter(({ observers }) => observers.length);
  for (const bean of beans) {
    for (const { binding, type } of bean.injectionPoints) {
      if (binding.kind !== 'instance' && binding.kind !== 'event') continue;
      const element = elementOf(type);
      const targets =
        binding.kind === 'instance'
          ? resolver.ofType(element)
          : observing.filter(({ observers }) => observers.some((each) => mayBeBoth(element, each.type)));
      for (const target of targets) append(found, bean, target);
    }
  }
  return found;
}

/** Fills in each bean's dependencies and flags, files cycles, and returns the beans with each after what it uses. */
export function analyse(beans: readonly BeanModel[], resolver: Resolver, problems: Problems): BeanModel[] {
  beans.forEach(connect);
  // A producer can be called on its normal-scoped owner while that is still being created.
  const blocking: Edges = ({ needs, owner }) =>
    owner && isProxied(owner) ? needs.filter((each) => each !== owner) : needs;
  const indirect = indirectUses(beans, resolver);
  const anyUse: Edges = (bean) => (indirect.has(bean) ? [...bean.uses, ...indirect.get(bean)!] : bean.uses);

  // Where the loosest kind of dependency has a cycle, the next stricter kind decides the order inside it.
  const levels: Edges[] = [anyUse, ({ uses }) => uses, blocking];
  const ordered: BeanModel[] = [];
  const place = (group: readonly BeanModel[], level: number): void => {
    for (const component of components(group, levels[level]!)) {
      if (component.length > 1 && level < levels.length - 1) place(component, level + 1);
      else {
        if (component.length > 1 || blocking(component[0]!).includes(component[0]!))
          reportCycle(ringThrough(component, blocking), problems);
        for (const bean of component) bean.index = ordered.push(bean) - 1;
      }
    }
  };
  place(beans, 0);
  for (const bean of indirect.keys()) bean.uses = anyUse(bean);

  if (beans.some(({ async, tracked }) => async || tracked)) {
    const needers = new Map<BeanModel, BeanModel[]>();
    for (const bean of beans) for (const need of bean.needs) append(needers, need, bean);
    spread(beans, needers, 'async', () => true);
    spread(beans, needers, 'waits', (bean) => !isApplicationWide(bean));
    spread(beans, needers, 'tracked', ({ sharing }) => sharing === 'dependent');
  }
  return ordered;
}

function reportCycle(ring: readonly BeanModel[], problems: Problems): void {
  const names = ring.map(({ name }) => name);
  const shown = names.length > 40 ? [...names.slice(0, 20), `(${names.length - 40} more)`, ...names.slice(-20)] : names;
  const reading = ring.flatMap(({ mentions }) => mentions).find(({ bean, reads }) => reads && ring.includes(bean!));
  const way = reading
    ? 'An expression reads its beans while its own is created, so break the ring there, or take it unevaluated with $type: expression.'
    : 'Give one of them a normal scope, such as ApplicationScoped, or inject Instance.of(it).';
  const origin = reading?.origin ?? (ring.find((bean) => bean.origin.source) ?? ring[0]!).origin;
  problems.error('CYCLE', `These beans need each other to be created: ${shown.join(' -> ')}. ${way}`, origin);
}
