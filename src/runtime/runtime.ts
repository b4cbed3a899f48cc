import { ApplicationScoped, BeforeDestroyed, Destroyed, Initialized } from '../classes/annotations/built-in.js';
import type { Annotation } from '../model/annotation.js';
import { within } from '../model/deadline.js';
import { ContextEvent, Shutdown, Startup } from '../model/events.js';
import { isObject } from '../model/identity.js';
import { elementOf, type TypeRef } from '../model/types.js';
import { hasCleanup, isApplicationWide, type BuiltIn, type PlannedPoint } from '../plan/bean.js';
import type { Plan } from '../plan/plan.js';
import { pointView } from '../plan/views.js';
import { ContainerError, throwAll } from '../problems/errors.js';
import { Census } from './contexts/census.js';
import { Contexts } from './contexts/contexts.js';
import { Lifetime, type Cell } from './contexts/lifetime.js';
import type { SessionOptions } from './contexts/sessions.js';
import type { ContextHost } from './contexts/store.js';
import type { CreationFrame, CreationHost } from './creation/contracts.js';
import { destroyAll, hookTimeout, release } from './creation/destroy.js';
import type { Factory } from './creation/factory.js';
import { Generation, GenerationRef, isCreatedAtStart } from './creation/generation.js';
import { Selection } from './creation/instance.js';
import { bindingOf, lookUpPoint, obtain } from './creation/selection.js';
import { runAsync } from './creation/task.js';
import { announce, EventSender, fire, metadataOf } from './events/events.js';
import { Generations } from './generations.js';
import { ProxyHandle, type InstanceSource } from './proxies/handle.js';
import { StoredSessions } from './sessions/stored-sessions.js';

/** The options that the runtime reads. */
export interface RuntimeSettings {
  readonly eager: boolean;
  readonly args: readonly string[];
  readonly sessions: SessionOptions;
  readonly onError: (error: unknown) => void;
}

/** The state of one container: its current generation, its contexts, and what it must destroy. */
export class Runtime implements ContextHost, CreationHost {
  readonly generations: Generations;
  /** Whether any observer can receive context events. If none can, requests do not fire them. */
  observesContexts = false;
  readonly settings: RuntimeSettings;
  readonly generationRef = new GenerationRef(this);
  readonly contexts: Contexts;
  /** Undefined unless the option `sessions.store` is given. */
  readonly storedSessions: StoredSessions | undefined;
  /** Counts the open contexts, and the beans in them. */
  readonly census = new Census();
  /** Owns the Dependent beans that look-ups on the container return. */
  readonly root = new Lifetime();
  /** For `get` with no qualifier: the factory that the type resolved to. */
  readonly lookupCache = new Map<TypeRef, Factory>();
  /** The proxies and factories that have cached an instance or compiled code since the last reload. */
  readonly caches = new Set<{ invalidate(): void }>();
  /** What `Container` and `BeanManager` inject. */
  readonly facades: { container?: unknown; manager?: unknown } = {};
  readonly #lifetimes = new WeakMap<object, Lifetime>();
  readonly #background = new Set<Promise<unknown>>();
  #isClosing = false;
  #closed = false;

  constructor(plan: Plan, settings: RuntimeSettings) {
    this.settings = settings;
    this.contexts = new Contexts(this, settings.sessions);
    this.generations = new Generations(this.contexts, () => this.invalidateCaches());
    const { store } = settings.sessions;
    this.contexts.loader = this.storedSessions = store && new StoredSessions(store, this.contexts, this);
    this.install(new Generation(plan, this));
  }

  /** The generation in force. */
  get latest(): Generation {
    return this.generations.latest;
  }

  /** The generation that the running code sees. */
  get current(): Generation {
    return this.generations.current;
  }

  get plan(): Plan {
    return this.current.plan;
  }

  /** Reports a failure that has no caller to go to. */
  readonly onError = (error: unknown): void => this.settings.onError(error);

  /** Puts a generation in force. Whatever was cached or compiled for the last is dropped. */
  install(generation: Generation): void {
    const previous = this.generations.latest as Generation | undefined;
    this.generations.latest = generation;
    this.observesContexts = generation.plan.observers.some(({ type }) => type === ContextEvent || type === Object);
    this.invalidateCaches();
    generation.handles.forEach((handle, key) => {
      const cell = generation.cells.get(key);
      const hasSameInstance = previous?.handles.get(key) === handle && previous.cells.get(key) === cell;
      // A bean that the two plans share has had no `Live` field set.
      if (!hasSameInstance || !cell || previous.plan.beans[cell.bean.index] !== cell.bean) handle.refreshKeys();
    });
  }

  /** Makes every proxy, every look-up and all compiled code find their instances afresh. */
  invalidateCaches(): void {
    this.lookupCache.clear();
    for (const cache of this.caches) cache.invalidate();
    this.caches.clear();
  }

  requireOpen(): void {
    if (this.#closed) throw new ContainerError('SHUT_DOWN', 'This container has been shut down.');
  }

  /** Makes shutdown wait for a promise. */
  inBackground<T>(promise: Promise<T>): Promise<T> {
    const done = (): boolean => this.#background.delete(tracked);
    const tracked = promise.then(done, done);
    this.#background.add(tracked);
    return promise;
  }

  async #finishBackground(): Promise<void> {
    while (this.#background.size) await Promise.all(this.#background);
  }

  /** Delivers one of the container's own events to its synchronous observers. */
  fire(event: object, qualifier: Annotation): void {
    fire(this.current, event, metadataOf(event, [qualifier]));
  }

  /** Delivers one of the container's own events, and awaits each observer. Resolves to their failures. */
  announce(event: object, ...qualifiers: Annotation[]): Promise<unknown[]> {
    return announce(this.current, event, qualifiers);
  }

  /** Destroys the instances in some cells. Each hook may take `timeout` milliseconds. Resolves to the failures. */
  destroyCells(cells: () => Iterable<Cell>, generation = this.current, timeout?: number): Promise<unknown[]> {
    const failures: unknown[] = [];
    return runAsync(destroyAll(cells, generation, failures), timeout).then(() => failures);
  }

  /** Resolves a look-up, and caches the factory for the next `get`. */
  lookUp(type: TypeRef, qualifiers: readonly unknown[]): unknown {
    const point = lookUpPoint(type, qualifiers, this.generationRef);
    const binding = (point.binding = bindingOf(point, this.current));
    if (qualifiers.length || binding.kind !== 'bean' || type !== point.type)
      return obtain(point, this.current, this.root);
    const factory = this.current.factory(binding.bean);
    const value = factory.reference(this.root, point);
    const { bean, cell } = factory;
    if (bean.sharing === 'application' || (bean.sharing === 'contextual' && !bean.waits) || value === cell.instance)
      factory.ready = value;
    if (this.generations.pins === 0) this.lookupCache.set(type, factory);
    return value;
  }

  /** What the container itself supplies to an injection point. */
  builtIn(kind: BuiltIn | 'absent', point: PlannedPoint, frame: CreationFrame): unknown {
    const { generationRef } = frame.generation;
    switch (kind) {
      case 'instance':
        return new Selection(generationRef, { ...point, type: elementOf(point.type) }, frame.lifetime ?? this.root);
      case 'event':
        return new EventSender(generationRef, elementOf(point.type), point.qualifiers, point);
      case 'point':
        return frame.point && pointView(frame.point);
      case 'metadata':
      case 'delegate':
        return frame[kind];
      case 'container':
      case 'manager':
        return this.facades[kind];
      case 'conversation':
        return this.contexts.conversation;
      case 'arguments':
        return [...this.settings.args];
      case 'absent':
        return undefined;
    }
  }

  /** Records a new Dependent instance, so that `destroy` can find it. If it has cleanup to do, its owner will destroy it. */
  trackDependent(lifetime: Lifetime): void {
    if (isObject(lifetime.instance)) this.#lifetimes.set(lifetime.instance, lifetime);
    if (hasCleanup(lifetime.bean!)) lifetime.attach();
  }

  /** `Instance.destroy`. */
  async destroy(instance: unknown, owner: Lifetime): Promise<void> {
    if (instance === undefined || instance === null)
      throw new TypeError(`destroy() needs an instance, and got ${instance}.`);
    const failures: unknown[] = [];
    const factory = ProxyHandle.of(instance)?.factory();
    const lifetime = isObject(instance)
      ? this.#lifetimes.get(instance)
      : [...(owner.children ?? [])].findLast((child) => child.instance === instance);
    if (factory?.existing() !== undefined) return this.destroyCurrent(factory);
    if (lifetime) await runAsync(release(lifetime, this.current, failures));
    throwAll(failures, 'destroying an instance');
  }

  /** Destroys the instance that a shared bean has now, so that the next use creates another. */
  async destroyCurrent(factory: InstanceSource): Promise<void> {
    const { bean } = factory;
    const failures: unknown[] = [];
    const cell = factory.currentCell();
    const { lifetime } = cell;
    cell.instance = cell.lifetime = cell.attempt = cell.ownValues = undefined;
    if (cell === factory.cell) this.invalidateCaches();
    if (lifetime) await runAsync(release(lifetime, this.current, failures));
    // Its proxies cannot wait, so an asynchronous bean is made again at once.
    if (bean.async && isApplicationWide(bean))
      failures.push(...(await this.current.start(({ key }) => key === bean.key)));
    throwAll(failures, 'destroying an instance');
  }

  /** Creates the eager beans, and announces the start. Resolves to the failures. */
  async start(): Promise<unknown[]> {
    const { current, settings } = this;
    const failures = await current.start((bean) => isCreatedAtStart(bean, settings.eager) && !this.#isClosing);
    if (this.#isClosing) return failures;
    if (!failures.length)
      failures.push(...(await this.announce(new ContextEvent(ApplicationScoped), Initialized(ApplicationScoped))));
    return failures.length ? failures : this.announce(new Startup());
  }

  /** Tells observers that shutdown has begun. Resolves to their failures. */
  async announceShutdown(): Promise<unknown[]> {
    return [
      ...(await this.announce(new Shutdown())),
      ...(await this.announce(new ContextEvent(ApplicationScoped), BeforeDestroyed(ApplicationScoped))),
    ];
  }

  /**
   * Destroys everything, dependants before what they use, and resolves to the failures. Each hook may take `timeout`
   * milliseconds. After a start that has been given up, a bean that is still being created is not waited for.
   */
  async close(hadStarted: boolean, timeout?: number): Promise<unknown[]> {
    this.#isClosing = true;
    const current = this.latest;
    const cells = (): Cell[] => [...current.cells.values()].filter(({ pending }) => hadStarted || !pending);
    const failures: unknown[] = [];
    const ending = this.contexts.close().then(() => this.#finishBackground());
    const passOver = (): void => void failures.push(hookTimeout('An observer, or a hook of a session,', timeout!));
    await (timeout === undefined ? ending : within(timeout, ending, passOver));
    const sweep = async (): Promise<void> => {
      do {
        await runAsync(release(this.root, current, failures), timeout);
        failures.push(...(await this.destroyCells(cells, current, timeout)));
      } while (this.root.children?.size);
    };
    await sweep();
    if (hadStarted && this.observesContexts) {
      failures.push(...(await this.announce(new ContextEvent(ApplicationScoped), Destroyed(ApplicationScoped))));
      await sweep();
    }
    await this.storedSessions?.close().catch((error: unknown) => failures.push(error));
    this.#closed = true;
    for (const cell of current.cells.values()) cell.instance = undefined;
    this.invalidateCaches();
    // An enabled storage costs every promise in the process. Requests that are still open need it to end.
    if (!this.contexts.hasOpenRequests) this.contexts.storage.disable();
    return failures;
  }
}
