import { setImmediate } from 'node:timers/promises';

/** A point at which long work lets the event loop turn, if it has held it for long enough. */
export type Pause = () => Promise<void> | undefined;

/** For work that has nothing to share the event loop with, such as a start. */
export const NO_PAUSE: Pause = () => undefined;

/** The milliseconds after which the next pause gives way. */
const SLICE = 2;

/** Makes the pause for one piece of work that runs beside requests. */
export function timeSlices(): Pause {
  let start = performance.now();
  const giveWay = async (): Promise<void> => {
    await setImmediate();
    start = performance.now();
  };
  return () => (performance.now() - start < SLICE ? undefined : giveWay());
}

/** As `map`, with a pause after each item. */
export async function mapWithPauses<T, R>(items: readonly T[], work: (item: T) => R, pause: Pause): Promise<R[]> {
  const results: R[] = [];
  for (let at = 0; at < items.length; at++) {
    results.push(work(items[at]!));
    const turn = pause();
    if (turn) await turn;
  }
  return results;
}
