import type { Pause } from '../model/pause.js';
import { reserveHeap } from '../problems/heap.js';
import { Source } from '../problems/origin.js';
import type { Plan } from './plan.js';

/** `Object.freeze` does not stop a map's or a set's own methods, so these take their place. */
function readOnly(prototype: object, methods: readonly string[]): object {
  const refuse = (): never => {
    throw new TypeError('A plan cannot be changed.');
  };
  return Object.create(prototype, Object.fromEntries(methods.map((name) => [name, { value: refuse }]))) as object;
}

const READ_ONLY_MAP = readOnly(Map.prototype, ['set', 'delete', 'clear']);
const READ_ONLY_SET = readOnly(Set.prototype, ['add', 'delete', 'clear']);

/** A step takes less time than reading the clock. */
const STEPS_BETWEEN_PAUSES = 500;

/**
 * Freezes a plan at every depth. What belongs to the user is left alone: functions, instances of classes, ready
 * values, and the `env` and `properties` options.
 */
export async function freezePlan(plan: Plan, pause: Pause): Promise<Plan> {
  // Explicit stacks, since a chain of beans may be longer than the call stack allows.
  const records: Record<string, unknown>[] = [];
  const collections: Pick<Set<unknown>, 'forEach'>[] = [];
  const visit = (value: unknown): void => {
    if (typeof value !== 'object' || value === null || Object.isFrozen(value)) return;
    const prototype: unknown = Object.getPrototypeOf(value);
    if (prototype === Map.prototype) Object.setPrototypeOf(value, READ_ONLY_MAP);
    else if (prototype === Set.prototype) Object.setPrototypeOf(value, READ_ONLY_SET);
    else if (prototype !== Object.prototype && prototype !== Array.prototype && prototype !== Source.prototype) return;
    reserveHeap(50); // V8 may give a frozen object a hidden class of its own.
    Object.freeze(value);
    if (prototype === Object.prototype) records.push(value as Record<string, unknown>);
    else if (prototype !== Source.prototype) collections.push(value as Set<unknown>);
  };
  Object.freeze(plan.properties);
  [plan, plan.properties.base, plan.properties.hotfix].forEach(visit);
  for (let step = 1; records.length || collections.length; step++) {
    if (step % STEPS_BETWEEN_PAUSES === 0) await pause();
    collections.pop()?.forEach(visit);
    const record = records.pop();
    const usersOwn = record?.kind === 'constant' ? 'value' : 'given';
    for (const key in record) if (key !== usersOwn) visit(record[key]);
  }
  return plan;
}
