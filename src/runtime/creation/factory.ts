import type { AnnotationType } from '../../model/annotation.js';
import { isApplicationWide, isProxied, type PlannedBean, type PlannedPoint } from '../../plan/bean.js';
import { ContainerError } from '../../problems/errors.js';
import { Lifetime, type Cell } from '../contexts/lifetime.js';
import { destroyChannel } from '../diagnostics.js';
import { receiverOf } from '../interception/wrapper.js';
import type { Receiver } from '../proxies/forwarder.js';
import type { ProxyKind } from '../proxies/forwarding.js';
import { ProxyHandle } from '../proxies/handle.js';
import { predictKind } from '../proxies/prediction.js';
import { compile, type Compiled } from './compile.js';
import type { BeanFactory, Injector } from './contracts.js';
import { asyncRequiredMessage, reference, sharedInstance } from './create.js';
import { runSync } from './task.js';

/** Compiling every bean would make a large start several times slower, so one is compiled after this many creations. */
const COMPILE_THRESHOLD = 16;

/** Provides the instances of one bean in one generation. */
export class Factory implements BeanFactory {
  readonly bean: PlannedBean;
  readonly generation: Injector;
  /** Holds its application-wide instance. */
  readonly cell: Cell;
  /** What `get` can return directly: its proxy, or its singleton. */
  ready: unknown = undefined;
  /** The compiled code of a Dependent bean with nothing to destroy, which `get` can call directly. */
  direct: Compiled | undefined = undefined;
  #compiled: Compiled | undefined = undefined;
  #creations = 0;
  // These are copied from the planned bean, a large object that a request then need not load from memory.
  /** Its scope, if a context holds its instances. */
  readonly #scope: AnnotationType | undefined;
  /** Its place in that context's stores. */
  readonly #slot: number;
  readonly #isTracked: boolean;
  readonly #isIntercepted: boolean;

  constructor(bean: PlannedBean, generation: Injector, cell: Cell) {
    this.bean = bean;
    this.generation = generation;
    this.cell = cell;
    this.#scope = bean.sharing === 'contextual' || bean.sharing === 'contextual-direct' ? bean.scope : undefined;
    this.#slot = this.#scope ? generation.runtime.contexts.slotOf(bean.key) : -1;
    this.#isTracked = bean.tracked;
    this.#isIntercepted = bean.interception !== undefined;
  }

  /** Whether a context holds its instances, and `cell` does not. */
  get isContextual(): boolean {
    return this.#scope !== undefined;
  }

  handle(): ProxyHandle {
    const { handles, generationRef } = this.generation;
    const known = handles.get(this.bean.key);
    if (known) return known;
    const kind = this.#proxyKind();
    // Finding the kind may have created the product, and whatever that needed may have asked for this proxy.
    if (!handles.has(this.bean.key)) handles.set(this.bean.key, new ProxyHandle(this.bean, generationRef, kind));
    return handles.get(this.bean.key)!;
  }

  /** A proxy cannot become callable later, so a product that may be a function is created now, where that is safe. */
  #proxyKind(): ProxyKind {
    const predicted = predictKind(this.bean);
    if (predicted) return predicted;
    try {
      const instance = this.existing() ?? (this.#canCreateEarly() ? this.current() : undefined);
      return typeof instance === 'function' ? 'function' : 'object';
    } catch {
      // The first use tries again, and its caller gets the failure.
      return 'object';
    }
  }

  /** Whether it is application-wide, and nothing that it uses is in the middle of being created. */
  #canCreateEarly(): boolean {
    if (this.#scope !== undefined || this.bean.async) return false;
    const used = new Set([this.bean]);
    for (const bean of used) {
      const { cell } = this.generation.factory(bean);
      if (cell.creating || (bean.async && cell.instance === undefined)) return false;
      if (cell.instance === undefined) for (const each of bean.uses) used.add(each);
    }
    return true;
  }

  /** What a client proxy calls a method on. */
  receiverOf(instance: object, key: PropertyKey): Receiver {
    return this.#isIntercepted ? receiverOf(instance, key) : instance;
  }

  /** The result of a look-up. Without a point, a proxy stays with this very bean across reloads. */
  reference(owner: Lifetime | undefined, point?: PlannedPoint): unknown {
    const { bean, generation } = this;
    if (bean.waits && !isApplicationWide(bean) && (bean.sharing === 'dependent' || this.existing() === undefined))
      throw new ContainerError('ASYNC_REQUIRED', asyncRequiredMessage(bean));
    if (isProxied(bean)) return this.handle().proxyFor(point);
    if (bean.sharing !== 'dependent') return this.current();
    const compiled = this.#countCreation();
    if (!compiled) return runSync(reference(bean, { generation, lifetime: owner }, point));
    if (!bean.tracked) this.direct = compiled;
    const instance = compiled();
    if (bean.tracked) generation.runtime.trackDependent(new Lifetime(owner).complete(bean, instance));
    return instance;
  }

  /** The cell of the current instance. For a bean that a reload made Dependent, the one that its old proxies share. */
  currentCell(): Cell {
    const scope = this.#scope;
    if (scope === undefined) {
      this.generation.runtime.requireOpen();
      return this.cell;
    }
    const { runtime, plan } = this.generation;
    const store = runtime.contexts.existingStore(scope, plan) ?? runtime.contexts.store(scope, plan, this.bean);
    return store.cell(this.bean, this.#slot);
  }

  /** The current instance, created if need be. */
  current(): unknown {
    const cell = this.currentCell();
    if (cell.instance !== undefined) return this.claim(cell);
    if (this.#compiled !== undefined && !cell.creating && cell !== this.cell) return this.#run(this.#compiled, cell);
    // An application-wide bean that is still being created can only be reached from its own waiting hook.
    if (cell.incomplete !== undefined && cell === this.cell) return cell.incomplete;
    if (this.bean.waits && !cell.creating) throw new ContainerError('ASYNC_REQUIRED', asyncRequiredMessage(this.bean));
    if (cell !== this.cell) this.#countCreation();
    return runSync(sharedInstance(this, cell));
  }

  #run(compiled: Compiled, cell: Cell): unknown {
    cell.creating = true;
    try {
      const instance = (cell.instance = compiled(cell));
      if (this.#isTracked || destroyChannel.hasSubscribers)
        cell.lifetime = new Lifetime().complete(this.bean, instance);
      return instance;
    } finally {
      cell.creating = false;
      cell.incomplete = undefined;
    }
  }

  /** The current instance, if there is one. Nothing is created, not even a session. */
  existing(): unknown {
    if (this.#scope === undefined) return this.cell.instance;
    const { runtime, plan } = this.generation;
    return runtime.contexts.existingStore(this.#scope, plan)?.find(this.#slot)?.instance;
  }

  /** Returns a cell's instance. If another reload attempt created it, that attempt may no longer destroy it. */
  claim(cell: Cell): unknown {
    if (cell.attempt !== undefined && cell.attempt !== this.generation.generationRef) cell.attempt = undefined;
    return cell.instance;
  }

  fill(cell: Cell, instance: unknown, lifetime: Lifetime | undefined): void {
    cell.instance = instance;
    cell.lifetime = lifetime;
    if (cell !== this.cell) return;
    const { generationRef, handles } = this.generation;
    if (generationRef.isStaged) cell.attempt = generationRef;
    handles.get(this.bean.key)?.refreshKeys();
  }

  /** Drops what was compiled. The bean is compiled again if it stays hot. */
  invalidate(): void {
    this.direct = this.#compiled = undefined;
    this.#creations = 0;
  }

  #countCreation(): Compiled | undefined {
    if (this.#creations < COMPILE_THRESHOLD && ++this.#creations === COMPILE_THRESHOLD) {
      this.#compiled = compile(this.bean, this.generation);
      if (this.#compiled) this.generation.runtime.caches.add(this);
    }
    return this.#compiled;
  }
}
