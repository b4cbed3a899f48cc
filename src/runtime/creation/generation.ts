import { EMPTY, mapBy } from '../../model/lists.js';
import { isApplicationWide, type Handler, type PlannedBean } from '../../plan/bean.js';
import { beansByKey } from '../../plan/lookups.js';
import type { Plan } from '../../plan/plan.js';
import { ContainerError } from '../../problems/errors.js';
import { Cell } from '../contexts/lifetime.js';
import type { ProxyHandle } from '../proxies/handle.js';
import type { CreationFrame, CreationHost, Injector, Invocable } from './contracts.js';
import { receiver, resolveValues, sharedInstance } from './create.js';
import { Factory } from './factory.js';
import { runAsync, type Task } from './task.js';

/** The part of the runtime that generations use. */
type GenerationHost = CreationHost & { readonly current: Generation };

/**
 * Gives the generation to use to something that outlives a plan, such as a proxy, an `Instance` or a lambda. That is the
 * current one, except that what a reload attempt creates is pinned to the attempt's generation until the attempt ends.
 */
export class GenerationRef {
  readonly #runtime: GenerationHost;
  #staged: Generation | undefined;

  constructor(runtime: GenerationHost, staged?: Generation) {
    this.#runtime = runtime;
    this.#staged = staged;
  }

  get generation(): Generation {
    return this.#staged ?? this.#runtime.current;
  }

  get isStaged(): boolean {
    return this.#staged !== undefined;
  }

  unpin(): void {
    this.#staged = undefined;
  }
}

/** The running state of one plan. Unchanged beans share their cells and handles with the generation before. */
export class Generation implements Injector {
  readonly plan: Plan;
  readonly runtime: GenerationHost;
  readonly generationRef: GenerationRef;
  readonly handles = new Map<string, ProxyHandle>();
  /** These two arrays are indexed by `bean.index`, and are filled as the beans are used. */
  readonly #factories: (Factory | undefined)[];
  readonly #cells: (Cell | undefined)[];
  #cellsByKey: Map<string, Cell> | undefined;

  /** A reload attempt passes `inherited`, which gives the cell that a bean keeps from the generation before. */
  constructor(plan: Plan, runtime: GenerationHost, inherited?: (bean: PlannedBean) => Cell | undefined) {
    this.plan = plan;
    this.runtime = runtime;
    this.generationRef = new GenerationRef(runtime, inherited && this);
    this.#factories = plan.beans.map(() => undefined);
    this.#cells = plan.beans.map((bean) => inherited?.(bean));
  }

  /** The cell of every bean, by key. */
  get cells(): ReadonlyMap<string, Cell> {
    return (this.#cellsByKey ??= mapBy(
      this.plan.beans,
      ({ key }) => key,
      (bean) => this.#cellOf(bean),
    ));
  }

  #cellOf(bean: PlannedBean): Cell {
    return (this.#cells[bean.index] ??= new Cell(bean));
  }

  /** The factory of a bean. A bean of another plan is matched by its key. */
  factory(bean: PlannedBean): Factory {
    const own = this.plan.beans[bean.index] === bean ? bean : beansByKey(this.plan).get(bean.key);
    if (!own) throw new ContainerError('UNSATISFIED', `${bean.name} is needed, and a reload has removed it.`);
    return (this.#factories[own.index] ??= new Factory(own, this, this.#cellOf(own)));
  }

  /** Gathers the receiver and the arguments of an observer or a disposer. */
  *prepareCall(
    owner: PlannedBean,
    { call, position, holder }: Handler,
    subject: unknown,
    frame: CreationFrame,
    known?: unknown,
  ): Task<Invocable> {
    const source = holder ?? known ?? (yield* receiver(owner, frame));
    const args = yield* resolveValues(call.args, frame);
    args[position] = subject;
    return [source, args];
  }

  /**
   * Creates the application-wide instances of some beans: each after those that it uses, through proxies too, and
   * independent ones side by side. Resolves, when all have ended, to the failures.
   */
  async start(isWanted: (bean: PlannedBean) => boolean): Promise<unknown[]> {
    const failures = new Set<unknown>();
    const running = new Map<PlannedBean, Promise<unknown>>();
    const create = (bean: PlannedBean): Promise<unknown> | undefined => {
      const factory = this.factory(bean);
      if (failures.size || factory.cell.instance !== undefined) return undefined;
      if (bean.async)
        return runAsync(sharedInstance(factory, factory.cell)).catch((error: unknown) => failures.add(error));
      try {
        factory.current();
      } catch (error) {
        failures.add(error);
      }
      return undefined;
    };
    this.plan.beans.forEach((bean) => {
      // A bean waits only for beans that are already running, so a cycle cannot block the start.
      const before = running.size ? bean.uses.flatMap((used) => running.get(used) ?? EMPTY) : EMPTY;
      const wanted = isWanted(bean);
      const work = before.length ? Promise.all(before).then(() => wanted && create(bean)) : wanted && create(bean);
      if (work) running.set(bean, work);
    });
    await Promise.all(running.values());
    return [...failures];
  }
}

/** Whether a bean is created at start and not on first use. */
export function isCreatedAtStart(bean: PlannedBean, eager: boolean): boolean {
  return isApplicationWide(bean) && (eager || bean.eager || bean.async);
}
