// A bean is interpreted at first and compiled once it is hot. These run it through both states.
import { expect } from 'chai';

/** More creations than it takes for a bean to turn hot. */
export const MANY = 40;

/** Whether this process may generate code. CI runs these tests both ways. */
export const canCompile = (() => {
  try {
    return new Function('return true')();
  } catch {
    return false;
  }
})();

/** Whether generated code called the function that calls this. */
export function calledByCompiledCode() {
  return new Error().stack.split('\n')[3].includes('eval at');
}

/** What a caller can tell of a result or a failure. */
export async function outcomeOf(action) {
  try {
    return { value: await action() };
  } catch (error) {
    const { name, code, message, cause } = error;
    return { name, code, message, cause };
  }
}

/** Asserts that an action comes to the same every time, cold and hot. Returns that outcome. */
export async function sameHotAndCold(action) {
  const cold = await outcomeOf(action);
  for (let turn = 1; turn < MANY; turn++) expect(await outcomeOf(action), `turn ${turn}`).to.deep.equal(cold);
  return cold;
}

/** Does something until its beans are hot. Returns the last result. */
export async function heat(action) {
  for (let turn = 1; turn < MANY; turn++) await action();
  return action();
}
