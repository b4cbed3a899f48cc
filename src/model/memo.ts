import { isSameData } from './same-data.js';

/** Keeps the result of some work for as long as what it was made from is the same data. */
export class Memo<T> {
  #last: { readonly inputs: unknown; readonly result: T } | undefined;

  get(inputs: unknown): T | undefined {
    return this.#last && isSameData(this.#last.inputs, inputs) ? this.#last.result : undefined;
  }

  /** Neither may be changed afterwards. */
  set(inputs: unknown, result: T): void {
    this.#last = { inputs, result };
  }
}
