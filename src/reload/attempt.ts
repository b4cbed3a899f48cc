// One attempt to move a runtime to a new plan: create what is needed beside the old beans, and only then swap.
import { within } from '../model/deadline.js';
import { isApplicationWide, needsRestart, type PlannedBean } from '../plan/bean.js';
import { comparePlans, type Attachment, type Comparison } from '../plan/compare.js';
import { beansByKey } from '../plan/lookups.js';
import type { Plan } from '../plan/plan.js';
import { fault, type ContainerError } from '../problems/errors.js';
import { listOf } from '../problems/print.js';
import type { Cell } from '../runtime/contexts/lifetime.js';
import { Generation, isCreatedAtStart } from '../runtime/creation/generation.js';
import type { Runtime } from '../runtime/runtime.js';
import type { Gate } from './gate.js';
import { changedFieldsOf, type Ghosts } from './ghosts.js';
import { LiveFields } from './live-fields.js';
import type { Swap } from './retirement.js';
import { undo } from './undo.js';

const isAlive = (cell: Cell | undefined): boolean =>
  cell !== undefined && (cell.instance !== undefined || cell.creating);

/** The problem for a generation whose start has run out of time. It names the beans that are still being created. */
export function notCreatedInTime({ plan, cells }: Generation, timeout: number): ContainerError {
  const stuck = plan.beans.filter(({ key }) => cells.get(key)!.creating);
  const what = stuck.length
    ? `${listOf(stuck.map(({ name }) => name))} was not created`
    : 'A hook or an observer did not end';
  return fault('CREATION_FAILED', `${what} within ${timeout} ms (the reloadTimeout).`, stuck[0]?.origin);
}

/** Moves a runtime to a new plan, or leaves it as it is. */
export class Attempt {
  readonly comparison: Comparison;
  readonly #runtime: Runtime;
  readonly #old: Generation;
  readonly #plan: Plan;
  readonly next: Generation;
  readonly #live: LiveFields;
  readonly #holders: ReadonlySet<string>;
  readonly #ghosts: Ghosts | undefined;
  #staging: Promise<unknown> = Promise.resolve();
  #abandoned = false;

  /** `attachments` are the holders that must follow the beans that they are attached to. */
  constructor(runtime: Runtime, plan: Plan, attachments: readonly Attachment[], ghosts: Ghosts | undefined) {
    const old = (this.#old = runtime.latest);
    this.#runtime = runtime;
    this.#plan = plan;
    this.#ghosts = ghosts;
    this.comparison = comparePlans(old.plan, plan, {
      attachments,
      follows: (from, to) => (this.#destinationOf(from.key) ?? from).key === to.key,
      // A bean with no instance yet gets a new cell. In a shared cell, a refused `Live` value could outlast the attempt.
      hasNoInstance: ({ key, sharing }) => sharing === 'application' && old.cells.get(key)?.instance === undefined,
    });
    this.#holders = new Set(attachments.map(({ holder }) => holder.key));
    const { stale } = this.comparison;
    this.next = new Generation(plan, runtime, ({ key }) => (stale.has(key) ? undefined : old.cells.get(key)));
    this.#live = new LiveFields(this.comparison.live, this.next);
    old.handles.forEach((handle, key) => {
      if (!stale.has(key) && this.#destinationOf(key)?.key === key) this.next.handles.set(key, handle);
    });
  }

  get #isRewired(): boolean {
    return this.#plan.wiring !== this.#old.plan.wiring;
  }

  /** The bean that the proxy of an old bean will stand for, if it has a proxy. */
  #destinationOf(key: string): PlannedBean | undefined {
    const handle = this.#old.handles.get(key);
    return handle && (this.#isRewired ? handle.destination(this.#plan) : beansByKey(this.#plan).get(key));
  }

  /**
   * Prepares, lets the gate judge, and swaps if all went well. `onSwap` is called in the same synchronous step as the
   * swap. Throws an `AggregateError` of faults with nothing changed.
   */
  async run(timeout: number, gate: Gate | undefined, onSwap: (swap: Swap) => void): Promise<void> {
    const expire = (): never => {
      this.#abandoned = true;
      throw notCreatedInTime(this.next, timeout);
    };
    const inTime = (work: Promise<void>): Promise<void> => within(timeout, (this.#staging = work), expire);
    try {
      if (gate) {
        await inTime(this.#prepare());
        // A `Live` field has one instance to be set on, so the checks can see its new value only if everyone does.
        const reached = gate.reachOf(this.next.plan);
        this.#live.set((bean) => reached.has(bean));
        const failures = await gate.judge(this.next, this.comparison);
        if (failures.length) throw new AggregateError(failures);
      }
      await inTime(this.#prepareAndSwap(onSwap));
    } catch (error) {
      await within(timeout, this.#abandon(timeout), () => undefined);
      throw error instanceof AggregateError ? error : new AggregateError([error]);
    }
  }

  async #prepareAndSwap(onSwap: (swap: Swap) => void): Promise<void> {
    // The old beans keep serving meanwhile, and may create more instances. So the last check and the swap are one step.
    do {
      await this.#prepare();
      if (this.#abandoned) return;
    } while (this.#unprepared().length || this.#live.unprepared().length);
    this.#requireNoSingleton();
    this.#live.set();
    onSwap({ old: this.#old, cells: this.#swap() });
  }

  #requireNoSingleton(): void {
    const faults = [...this.comparison.stale].flatMap(([key, cause]) => {
      const cell = this.#old.cells.get(key);
      if (!cell || !needsRestart(cell.bean) || !isAlive(cell)) return [];
      const how = cause.key === key ? 'This change to it' : `The change to ${cause.name} reaches it, and`;
      const force = this.#holders.has(key)
        ? ' It attached itself to that bean; reload({ force: true }) leaves it on the old instance.'
        : '';
      const message = `${cell.bean.name} is a Singleton that exists already, and has no proxy to swap. ${how} needs a restart. To hot-fix it, make it ApplicationScoped, or mark the field Live.${force}`;
      return [fault('RESTART_REQUIRED', message, cause.origin)];
    });
    if (faults.length) throw new AggregateError(faults);
  }

  /** The new beans that must be created before the swap: the eager ones, and those that replace a live instance. */
  #unprepared(): PlannedBean[] {
    const { plan, cells } = this.next;
    const { stale } = this.comparison;
    const wanted = new Set<PlannedBean>();
    for (const key of stale.keys()) {
      const bean = beansByKey(plan).get(key);
      if (bean && isCreatedAtStart(bean, this.#runtime.settings.eager)) wanted.add(bean);
    }
    // A bean that is not stale keeps its cell, so only its proxy can lead to one that is missing.
    for (const key of (this.#isRewired ? this.#old.cells : stale).keys()) {
      if (!isAlive(this.#old.cells.get(key))) continue;
      const hasProxy = this.#old.handles.has(key);
      for (const successor of [beansByKey(plan).get(key), this.#destinationOf(key)]) {
        if (successor && (isApplicationWide(successor) || (hasProxy && successor.sharing === 'dependent')))
          wanted.add(successor);
      }
    }
    return [...wanted].filter(({ key }) => !isAlive(cells.get(key)));
  }

  async #prepare(): Promise<void> {
    this.#requireNoSingleton();
    const wanted = new Set(this.#unprepared());
    if (wanted.size) {
      // `Live` fields are set at the swap, except those that a new instance reads while it is created.
      const read = this.#live.unprepared().filter((bean) => this.comparison.read.has(bean));
      if (read.length) await this.#live.prepare(read);
      if (!this.#abandoned) this.#live.set((bean) => read.includes(bean));
      const failures = await this.next.start((bean) => wanted.has(bean) && !this.#abandoned);
      if (failures.length) throw new AggregateError(failures);
    }
    if (!this.#abandoned) await this.#live.prepare(this.#live.unprepared());
  }

  #swap(): Cell[] {
    const [old, next] = [this.#old, this.next];
    // Callers keep getting the very proxies that they already hold.
    old.handles.forEach((handle, key) => {
      const destination = this.#destinationOf(key)?.key;
      if (destination === key || (destination !== undefined && !next.handles.has(destination)))
        next.handles.set(destination, handle);
    });
    next.plan.beans.forEach((bean) => {
      const cell = next.cells.get(bean.key)!;
      cell.bean = bean;
      cell.attempt = undefined;
    });
    next.generationRef.unpin();
    this.#runtime.install(next);
    // Empty cells are retired too, because a creation that began before the swap may still fill one.
    return [...this.comparison.stale.keys()].flatMap((key) => old.cells.get(key) ?? []);
  }

  /** Destroys what this attempt created. An instance whose creation hangs is destroyed if that ever ends. */
  async #abandon(timeout: number): Promise<void> {
    const [runtime, next] = [this.#runtime, this.next];
    this.#abandoned = true;
    this.#live.restore();
    await this.#destroyCreated(timeout);
    const finish = async (): Promise<void> => {
      await this.#destroyCreated(timeout);
      next.generationRef.unpin();
      runtime.invalidateCaches();
    };
    if ([...next.cells.values()].some(({ creating }) => creating)) void this.#staging.then(finish, finish);
    else await finish();
  }

  async #destroyCreated(timeout: number): Promise<void> {
    const [runtime, old, next] = [this.#runtime, this.#old, this.next];
    const isKept = (cell: Cell): boolean => old.cells.get(cell.bean.key) === cell;
    const ours = [...next.cells.values()].filter((cell) => cell.attempt === next.generationRef || !isKept(cell));
    const created = ours.filter(({ instance }) => instance !== undefined);
    const failures = await runtime.destroyCells(() => created, next, timeout);
    for (const cell of created) {
      const fields = changedFieldsOf(cell, old.cells.get(cell.bean.key), this.comparison.stale);
      this.#ghosts?.addRefused(cell.instance, cell.bean, fields);
      cell.instance = cell.attempt = undefined;
    }
    // A bean that stays must not be left with a handler of one that has gone, or whose creation failed halfway.
    for (const holder of ours.filter(({ creating }) => !creating).reverse()) {
      for (const [target, steps] of holder.attachedTo ?? []) if (isKept(target)) undo(steps, runtime.onError);
    }
    runtime.invalidateCaches();
    failures.forEach(runtime.onError);
  }
}
