// One attempt to move a runtime to a new plan: create what is needed beside the old beans, and only then swap.
import { isApplicationWide, type BeanModel } from '../deployment/bean.js';
import type { Plan } from '../deployment/plan.js';
import { fault } from '../problems/errors.js';
import { listOf } from '../problems/print.js';
import { readField, shared, supply, writeField } from '../runtime/creation.js';
import { destroyAll } from '../runtime/destruction.js';
import { Generation, startsAtOnce } from '../runtime/generation.js';
import { unwrap } from '../runtime/invocation.js';
import type { Cell } from '../runtime/lifetime.js';
import { creationFailure } from '../runtime/making.js';
import type { Runtime } from '../runtime/runtime.js';
import { doAsync } from '../runtime/work.js';
import { comparePlans, type Comparison } from './compare.js';

/** A `Live` field's new value, made and not yet set. */
interface LiveChange {
  readonly bean: BeanModel;
  readonly cell: Cell;
  readonly field: BeanModel['live'][number];
  readonly value: unknown;
}

const isAlive = (cell: Cell | undefined): boolean =>
  cell !== undefined && (cell.instance !== undefined || cell.creating);

export class Attempt {
  readonly comparison: Comparison;
  readonly #runtime: Runtime;
  readonly #old: Generation;
  readonly #next: Generation;
  readonly #liveChanges = new Map<BeanModel, LiveChange[]>();
  #staging: Promise<unknown> = Promise.resolve();
  #abandoned = false;

  constructor(runtime: Runtime, plan: Plan) {
    const old = (this.#old = runtime.current);
    this.#runtime = runtime;
    this.comparison = comparePlans(
      old.plan,
      plan,
      (from, to) => (old.handles.get(from.key)?.destination(plan) ?? from).key === to.key,
    );
    const { stale } = this.comparison;
    this.#next = new Generation(plan, runtime, ({ key }) => (stale.has(key) ? undefined : old.cells.get(key)));
    for (const [key, handle] of old.handles)
      if (!stale.has(key) && handle.destination(plan)?.key === key) this.#next.handles.set(key, handle);
  }

  /**
   * Prepares, and swaps if all went well. Resolves to the cells whose instances are now retired, or throws an
   * `AggregateError` of faults with nothing changed.
   */
  async run(timeout: number): Promise<Cell[]> {
    let timer: NodeJS.Timeout | undefined;
    const expiry = new Promise<never>(
      (_, reject) => (timer = setTimeout(() => reject(this.#timedOut(timeout)), Math.min(timeout, 2 ** 31 - 1))),
    );
    try {
      // The old beans go on serving meanwhile, and may bring more instances to life. The last check and the swap are one step.
      do await Promise.race([(this.#staging = this.#prepare()), expiry]);
      while (this.#unprepared().length || this.#unsetLiveBeans().length);
      this.#requireNoSingleton();
      this.#setLiveFields();
      return this.#swap();
    } catch (error) {
      await this.#abandon();
      throw error instanceof AggregateError ? error : new AggregateError([error]);
    } finally {
      clearTimeout(timer);
    }
  }

  #timedOut(timeout: number): unknown {
    const stuck = this.#next.plan.beans.filter(({ key }) => this.#next.cells.get(key)!.creating);
    const message = `${listOf(stuck.map(({ name }) => name)) || 'A bean'} was not created within ${timeout} ms (the reloadTimeout).`;
    return fault('CREATION_FAILED', message, stuck[0]?.origin);
  }

  #requireNoSingleton(): void {
    const faults = [...this.comparison.stale].flatMap(([key, cause]) => {
      const cell = this.#old.cells.get(key);
      if (cell?.bean.sharing !== 'singleton' || !isAlive(cell)) return [];
      const how = cause.key === key ? 'This change to it' : `The change to ${cause.name} reaches it, and`;
      const message = `${cell.bean.name} is a Singleton that exists already, and has no proxy to swap. ${how} needs a restart. To hot-fix it, make it ApplicationScoped, or mark the field Live.`;
      return [fault('RESTART_REQUIRED', message, cause.origin)];
    });
    if (faults.length) throw new AggregateError(faults);
  }

  /** The new beans that must exist before the swap, and do not yet: those that start at once, or take a live one's place. */
  #unprepared(): BeanModel[] {
    const { plan, cells } = this.#next;
    const wanted = new Set(
      plan.beans.filter(
        (bean) => startsAtOnce(bean, this.#runtime.settings.eager) && this.comparison.stale.has(bean.key),
      ),
    );
    for (const [key, cell] of this.#old.cells) {
      if (cell.instance === undefined && !cell.creating) continue;
      const handle = this.#old.handles.get(key);
      for (const heir of [plan.byKey.get(key), handle?.destination(plan)]) {
        if (heir && (isApplicationWide(heir) || (handle && heir.sharing === 'dependent'))) wanted.add(heir);
      }
    }
    return [...wanted].filter(({ key }) => !isAlive(cells.get(key)));
  }

  #unsetLiveBeans(): BeanModel[] {
    return [...this.comparison.live.keys()].filter(
      (bean) => this.#next.cells.get(bean.key)!.instance !== undefined && !this.#liveChanges.has(bean),
    );
  }

  async #prepare(): Promise<void> {
    this.#requireNoSingleton();
    const wanted = new Set(this.#unprepared());
    const failures = wanted.size ? await this.#next.start((bean) => wanted.has(bean) && !this.#abandoned) : [];
    if (failures.length) throw new AggregateError(failures);
    for (const bean of this.#unsetLiveBeans()) {
      const factory = this.#next.factory(bean);
      const { cell } = factory;
      await doAsync(shared(factory, cell));
      const changes: LiveChange[] = [];
      for (const field of bean.live.filter(({ name }) => this.comparison.live.get(bean)!.includes(name))) {
        const recipe = bean.assignments.find(({ name }) => name === field.name)?.recipe;
        const own = cell.ownValues?.get(field.name);
        try {
          const { value } = recipe
            ? await doAsync(supply(recipe, { generation: this.#next, lifetime: cell.lifetime, bean }, own))
            : { value: own };
          changes.push({ bean, cell, field, value });
        } catch (error) {
          throw creationFailure(error, bean, `setting ${field.name}`, () => [], this.#next);
        }
      }
      this.#liveChanges.set(bean, changes);
    }
  }

  /** A setter may refuse its value. Those that were set before it are then put back. */
  #setLiveFields(): void {
    const undo: (() => void)[] = [];
    for (const { bean, cell, field, value } of [...this.#liveChanges.values()].flat()) {
      const target = unwrap(cell.instance);
      if (target === undefined) continue;
      try {
        const before = readField(target, field);
        writeField(target, field, value);
        undo.unshift(() => writeField(target, field, before));
      } catch (error) {
        for (const step of undo) {
          try {
            step();
          } catch (failure) {
            this.#runtime.onError(failure);
          }
        }
        throw creationFailure(error, bean, `setting ${field.name}`, () => [], this.#next);
      }
    }
  }

  #swap(): Cell[] {
    const [old, next] = [this.#old, this.#next];
    // Callers keep getting the very proxies that they already hold.
    for (const [key, handle] of old.handles) {
      const destination = handle.destination(next.plan)?.key;
      if (destination === key || (destination !== undefined && !next.handles.has(destination)))
        next.handles.set(destination, handle);
    }
    for (const bean of next.plan.beans) {
      const cell = next.cells.get(bean.key)!;
      cell.bean = bean;
      cell.attempt = undefined;
    }
    next.vantage.decide();
    this.#runtime.install(next);
    return [...this.comparison.stale.keys()].flatMap((key) => old.cells.get(key) ?? []).filter(isAlive);
  }

  /** Destroys what was created for this attempt: at once what is whole, and what hangs if it ever ends. */
  async #abandon(): Promise<void> {
    const [runtime, next] = [this.#runtime, this.#next];
    this.#abandoned = true;
    const destroy = async (): Promise<void> => {
      const isOurs = (cell: Cell): boolean =>
        cell.attempt === next.vantage || this.#old.cells.get(cell.bean.key) !== cell;
      const cells = [...next.cells.values()].filter((cell) => cell.instance !== undefined && isOurs(cell));
      const failures: unknown[] = [];
      await doAsync(destroyAll(() => cells, next, failures));
      for (const cell of cells) cell.instance = cell.attempt = undefined;
      runtime.forget();
      failures.forEach(runtime.onError);
    };
    await destroy();
    const finish = async (): Promise<void> => {
      await destroy();
      next.vantage.decide();
      runtime.forget();
    };
    if ([...next.cells.values()].some(({ creating }) => creating)) void this.#staging.then(finish, finish);
    else await finish();
  }
}
