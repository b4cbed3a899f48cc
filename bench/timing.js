// The two ways in which a cell is timed. This imports nothing, so that no import row finds a module loaded already.

const cpuTime = ({ user, system } = process.cpuUsage()) => (user + system) / 1000;
const now = process.argv.at(-1) === 'cpu' ? cpuTime : () => performance.now();

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/**
 * Nanoseconds for one operation: the median of many short batches. `batch(n)` does n operations. The warm-up is in
 * milliseconds of CPU time, so that the compiler gets as far on a busy machine.
 */
export async function perOperation(batch, warmUp = 500) {
  const sample = async (size) => {
    const start = performance.now();
    await batch(size);
    return performance.now() - start;
  };
  let size = 200;
  for (const end = cpuTime() + warmUp; cpuTime() < end;) if ((await sample(size)) < 0.5) size *= 2;
  const samples = [];
  for (const end = cpuTime() + 150; cpuTime() < end || samples.length < 5;) samples.push(await sample(size));
  return { time: (median(samples) * 1e6) / size };
}

/** What a piece of work takes in milliseconds, what it leaves on the heap, and the process's peak, both in MB. */
export async function once(work) {
  globalThis.gc();
  const before = process.memoryUsage().heapUsed;
  const start = now();
  const result = await work();
  const time = now() - start;
  const peak = process.resourceUsage().maxRSS / 1024;
  globalThis.gc();
  return [{ time, heap: (process.memoryUsage().heapUsed - before) / 2 ** 20, peak }, result];
}
