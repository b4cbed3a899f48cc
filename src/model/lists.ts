// A plan keeps several short arrays for each bean. V8 reserves seventeen slots for one that `push` or a spread made, so
// these functions make arrays of the exact size.

/** The shared empty array. It is frozen, since users' code sees it too. */
export const EMPTY: readonly never[] = Object.freeze([]);

/** A copy of a short array with one more item. */
export function plus<T>(list: readonly T[], item: T): T[] {
  const longer = new Array<T>(list.length + 1);
  for (let i = 0; i < list.length; i++) longer[i] = list[i]!;
  longer[list.length] = item;
  return longer;
}

/** Like `plus`, but a long array is changed in place, so nothing else may hold it. */
export function grown<T>(list: readonly T[], item: T): readonly T[] {
  if (list.length < 8) return plus(list, item);
  (list as T[]).push(item);
  return list;
}

/** A copy of an array without the spare slots that `push` reserved. */
export function compact<T>(list: readonly T[]): readonly T[] {
  return list.length ? list.slice() : EMPTY;
}

/** Adds a value to the list under a key. */
export function append<K, V>(lists: Map<K, V[]>, key: K, value: V): void {
  const list = lists.get(key);
  if (list) list.push(value);
  else lists.set(key, [value]);
}

/** As `map`, for asynchronous work. Each item starts only when the one before it has finished. */
export async function mapInOrder<T, R>(items: readonly T[], work: (item: T) => Promise<R>): Promise<R[]> {
  const results = new Array<R>(items.length);
  for (let i = 0; i < items.length; i++) results[i] = await work(items[i]!);
  return results;
}

/** How often a part occurs in a text. Unlike `split`, this makes no list. */
export function countOf(part: string, text: string): number {
  let count = 0;
  for (let at = text.indexOf(part); at !== -1; at = text.indexOf(part, at + part.length)) count++;
  return count;
}

/** A map with an entry for each item. Unlike `new Map(pairs)`, this makes no pair. */
export function mapBy<T, K, V>(items: readonly T[], keyOf: (item: T) => K, valueOf: (item: T) => V): Map<K, V> {
  const map = new Map<K, V>();
  items.forEach((item) => map.set(keyOf(item), valueOf(item)));
  return map;
}
