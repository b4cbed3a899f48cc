import { hasAll } from '../../model/annotation.js';
import { isObject } from '../../model/identity.js';
import type { Class } from '../../model/types.js';
import { isApplicationWide, type PlannedBean, type Query } from '../../plan/bean.js';
import { beansByKey, resolverOf } from '../../plan/lookups.js';
import type { Plan } from '../../plan/plan.js';
import { ContainerError } from '../../problems/errors.js';
import type { Cell } from '../contexts/lifetime.js';
import { RunningCalls } from '../contexts/running-calls.js';
import { currentHolder } from './attachments.js';
import { enumerableKeys, Facade, UNKNOWN_FIELDS } from './facade.js';
import type { Receiver } from './forwarder.js';
import { ForwardingProxy, type ProxyKind } from './forwarding.js';
import type { ProxyMembers, ProxyTarget } from './members.js';
import { classOf, predictFields } from './prediction.js';

/** The part of the runtime that proxies use. `Runtime` documents it. */
export interface ProxyHost {
  readonly caches: Set<{ invalidate(): void }>;
  readonly onError: (error: unknown) => void;
  readonly generations: { readonly pins: number; readonly latest: object };
}

/** The part of a `Factory` that a proxy uses. */
export interface InstanceSource {
  readonly bean: PlannedBean;
  readonly cell: Cell;
  readonly isContextual: boolean;
  currentCell(): Cell;
  current(): unknown;
  existing(): unknown;
  receiverOf(instance: object, key: PropertyKey): Receiver;
}

/** The part of a `GenerationRef` that a proxy uses. */
interface BeanSource {
  readonly isStaged: boolean;
  readonly generation: { readonly plan: Plan; readonly runtime: ProxyHost; factory(bean: PlannedBean): InstanceSource };
}

const handles = new WeakMap<object, ProxyHandle>();

/** The state behind a client proxy. It refers to its bean by key, so it stays valid across reloads. */
export class ProxyHandle implements ProxyTarget {
  readonly proxy: object;
  /** The application-wide instance, cached until the next reload. */
  instance: object | undefined = undefined;
  hasExactClass: boolean;
  #factory: InstanceSource | undefined = undefined;
  /** Stands in for `#factory` while some code keeps to another generation, so that the answer depends on who asks. */
  #pinnedFactories: WeakMap<object, InstanceSource> | undefined = undefined;
  #key: string;
  #name: string;
  #class: Class | undefined;
  readonly #members: ProxyMembers;
  /** Whether a function that it cannot call has been reported, or cannot occur. */
  #isKindChecked: boolean;
  readonly #generationRef: BeanSource;
  /** The queries that the proxy was given out for. */
  readonly #queries: Query[] = [];
  /** Whether the proxy was given out for this very bean, as it is by name or in a list. */
  #pinned = false;
  /** The last answer of `destination`, which a reload asks for several times. */
  #leadsTo: { readonly wiring: symbol; readonly key: string | undefined } | undefined = undefined;

  constructor(bean: PlannedBean, generationRef: BeanSource, kind: ProxyKind) {
    this.#key = bean.key;
    this.#name = bean.name;
    this.#class = classOf(bean);
    this.#generationRef = generationRef;
    this.hasExactClass = bean.instantiation.kind === 'constructor';
    this.#isKindChecked = this.hasExactClass || kind === 'function';
    this.#members =
      this.hasExactClass && bean.sharing === 'application'
        ? new Facade(this, () => this.#reportUnknownFields())
        : new ForwardingProxy(this, kind);
    this.proxy = this.#members.proxy;
    handles.set(this.proxy, this);
    this.refreshKeys();
  }

  static of(proxy: unknown): ProxyHandle | undefined {
    return isObject(proxy) ? handles.get(proxy) : undefined;
  }

  /** Returns the proxy and records the query, so that the proxy can follow it if a reload binds it to another bean. */
  proxyFor(query: Query | undefined): object {
    const isKnown = ({ type, qualifiers }: Query): boolean =>
      type === query!.type && qualifiers.length === query!.qualifiers.length && hasAll(qualifiers, query!.qualifiers);
    if (query ? this.#queries.some(isKnown) : this.#pinned) return this.proxy;
    if (query) this.#queries.push({ type: query.type, qualifiers: query.qualifiers, exact: query.exact });
    else this.#pinned = true;
    this.#leadsTo = undefined;
    return this.proxy;
  }

  /**
   * The bean that it stands for in a plan: the one that all its queries now lead to, or else its own. If its own is
   * gone, the queries that still lead somewhere decide.
   */
  destination(plan: Plan): PlannedBean | undefined {
    if (this.#leadsTo?.wiring !== plan.wiring) this.#leadsTo = { wiring: plan.wiring, key: this.#follow(plan)?.key };
    return this.#leadsTo.key === undefined ? undefined : beansByKey(plan).get(this.#leadsTo.key);
  }

  #follow(plan: Plan): PlannedBean | undefined {
    const own = beansByKey(plan).get(this.#key);
    if (own && this.#pinned) return own;
    let agreed: PlannedBean | undefined;
    for (let i = 0; i < this.#queries.length; i++) {
      const beans = resolverOf(plan).resolve(this.#queries[i]!);
      if (!own && !beans.length) continue;
      if (beans.length !== 1 || (agreed && agreed !== beans[0])) return own;
      agreed = beans[0];
    }
    return agreed ?? own;
  }

  factory(): InstanceSource {
    const factory = this.#factory ?? this.#find();
    if (factory) return factory;
    const message = `This reference is to ${this.#name}, which a reload has removed. It works again if the bean comes back.`;
    throw new ContainerError('UNSATISFIED', message);
  }

  resolve(): object {
    if (this.instance !== undefined) return this.instance;
    const factory = this.factory();
    const instance = factory.current() as object;
    if (typeof instance === 'function' && !this.#isKindChecked) this.#reportNotCallable();
    if (factory.isContextual || instance !== factory.cell.instance || factory !== this.#factory) return instance;
    this.instance = instance;
    if (this.#members instanceof Facade) this.#members.sync(instance);
    return instance;
  }

  peek(): object | undefined {
    if (this.instance !== undefined) return this.instance;
    return (this.#factory ?? this.#find())?.existing() === undefined ? undefined : this.resolve();
  }

  type(): Class | undefined {
    if (!this.#factory) this.#find();
    return this.#class;
  }

  get hasStableClass(): boolean {
    return this.#factory !== undefined;
  }

  receiverOf(instance: object, key: PropertyKey): Receiver {
    return this.factory().receiverOf(instance, key);
  }

  runningCalls(): RunningCalls | undefined {
    const cell = (this.#factory ?? this.#find())?.cell;
    return cell?.instance === undefined ? undefined : (cell.calls ??= new RunningCalls());
  }

  noteAttachment(prepareUndo?: () => () => void): void {
    const holder = currentHolder();
    const cell = holder && (this.#factory ?? this.#find())?.cell;
    if (!cell || cell.bean.key === holder.bean.key || !isApplicationWide(cell.bean)) return;
    const steps = (holder.attachedTo ??= new Map<Cell, (() => void)[]>()).get(cell) ?? [];
    holder.attachedTo.set(cell, steps);
    if (prepareUndo) steps.push(prepareUndo());
  }

  /** Gives a facade the keys of the instance or, while there is none, the keys that it will have. Creates nothing. */
  refreshKeys(): void {
    const factory = this.#members instanceof Facade && (this.#factory ?? this.#find());
    if (factory) this.#showKeys(factory);
  }

  #showKeys({ bean, cell }: InstanceSource): void {
    const facade = this.#members as Facade;
    if (cell.instance) facade.mirror(enumerableKeys(cell.instance));
    else if (this.hasExactClass) facade.mirror(predictFields(bean, this.#class!) ?? [UNKNOWN_FIELDS]);
  }

  /** Drops what it has cached. The runtime calls this at each reload, and when an instance is destroyed. */
  invalidate(): void {
    this.instance = this.#factory = this.#pinnedFactories = undefined;
    this.#members.invalidate();
  }

  #reportUnknownFields(): void {
    if (!Object.keys(this.resolve()).length) return;
    const what = `A copy of ${this.#name} has none of its fields: it was copied before its first use, and its source does not name them.`;
    this.#report(`${what} Mark it Eager(), or declare the fields.`);
  }

  #reportNotCallable(): void {
    this.#isKindChecked = true;
    const what = `${this.#name} is a function, and its client proxy was made before that was known, so the proxy cannot be called.`;
    this.#report(`${what} Give its producer Implements(Function).`);
  }

  #report(message: string): void {
    this.#generationRef.generation.runtime.onError(new ContainerError('DEFINITION', message));
  }

  #find(): InstanceSource | undefined {
    const { generation } = this.#generationRef;
    const factory = this.#pinnedFactories?.get(generation) ?? this.#lookUp(generation);
    if (!factory) return undefined;
    const previous = this.#class;
    this.#class = classOf(factory.bean);
    this.hasExactClass = factory.bean.instantiation.kind === 'constructor';
    if (this.#class !== previous && this.#members instanceof Facade) {
      this.#members.clear();
      this.#showKeys(factory);
    }
    return factory;
  }

  #lookUp(generation: BeanSource['generation']): InstanceSource | undefined {
    const bean = this.destination(generation.plan);
    if (!bean) return undefined;
    const { caches, generations } = generation.runtime;
    const factory = generation.factory(bean);
    // The proxy moves to another bean for good only with the plan in force.
    if (generation === generations.latest || this.#generationRef.isStaged) {
      this.#key = bean.key;
      this.#name = bean.name;
    }
    if (generations.pins === 0) this.#factory = factory;
    else (this.#pinnedFactories ??= new WeakMap()).set(generation, factory);
    caches.add(this);
    return factory;
  }
}
