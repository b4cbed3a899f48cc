// V8 ends the process when its heap is full, and nothing can catch that. So the loops that read and plan a
// configuration say roughly what they are about to allocate, and are stopped while there is still room.
import { fault, type ContainerError } from './errors.js';
import type { Origin } from './origin.js';

const MIB = 2 ** 20;
/** The heap is first measured when so many bytes have been reserved. A small configuration never gets that far. */
const INTERVAL = 8 * MIB;
/** The share of the heap that may be live. From 0.8 on, V8 gives up if its collections free too little. */
const MOST_LIVE = 0.75;
/** The share that may be reserved between two measurements, so that a small heap cannot reach 0.8 unseen. */
const MOST_UNMEASURED = 0.03;

let guards = 0;
let bytesUntilMeasuring = INTERVAL;

/** This is no `ContainerError`, so the code that collects those and goes on lets it through. */
class HeapFull extends Error {}

/**
 * Runs work in which `reserveHeap` takes effect. If the heap has no room, the work is abandoned, `report` gets a
 * `LIMIT` error, and the result is undefined.
 */
export async function guardHeap<T>(
  work: () => Promise<T>,
  report: (error: ContainerError) => void,
): Promise<T | undefined> {
  // The count starts afresh, so that a small hot-fix is never refused because the app itself is short of memory.
  if (!guards++) bytesUntilMeasuring = INTERVAL;
  try {
    return await work();
  } catch (thrown) {
    if (!(thrown instanceof HeapFull)) throw thrown;
    const way = 'Raise it with node --max-old-space-size, or move bulk data out of the overlays.';
    report(fault('LIMIT', `${thrown.message} ${way}`, thrown.cause as Origin | undefined));
    return undefined;
  } finally {
    guards--;
  }
}

/** Inside `guardHeap`, throws if the heap has no room for about this many more bytes. Cheap enough for each node. */
export function reserveHeap(bytes: number, origin?: Origin): void {
  if (!guards || (bytesUntilMeasuring -= bytes) > 0) return;
  const v8 = process.getBuiltinModule('node:v8');
  const limit = heapLimit(v8.getHeapStatistics().heap_size_limit);
  bytesUntilMeasuring = Math.min(INTERVAL, limit * MOST_UNMEASURED);
  const share = (): number => (v8.getHeapStatistics().used_heap_size + bytes) / limit;
  if (share() <= MOST_LIVE) return;
  collectGarbage();
  if (share() <= MOST_LIVE) return;
  const message = `This configuration needs more memory than is left of the ${Math.round(limit / MIB)} MB heap.`;
  throw new HeapFull(message, { cause: origin });
}

/** The room for objects that last. V8's own figure includes the young generation, whose size it does not tell. */
function heapLimit(total: number): number {
  const flags = `${process.env.NODE_OPTIONS} ${process.execArgv.join(' ')}`;
  const flag = [...flags.matchAll(/--max[-_]old[-_]space[-_]size=(\d+)/g)].at(-1)?.[1];
  const given = flag ?? process.getBuiltinModule('node:worker_threads').resourceLimits.maxOldGenerationSizeMb;
  return Math.min(Number(given) * MIB || total * 0.9, total);
}

/** Node has no function for this, but a new context gets `gc` while the flag is on. */
function collectGarbage(): void {
  if (globalThis.gc) return globalThis.gc();
  const v8 = process.getBuiltinModule('node:v8');
  v8.setFlagsFromString('--expose-gc');
  const gc = process.getBuiltinModule('node:vm').runInNewContext('gc') as () => void;
  v8.setFlagsFromString('--no-expose-gc');
  gc();
}
