// Has Node fetch and compile many modules side by side, and run none of them.
import { pathToFileURL } from 'node:url';
import { isInJest, isInVitest } from './test-runners.js';

/** Node parses a module's own URL again for each of its imports, and a `data:` URL grows with their number. */
const BATCH = 32;

/** Node runs a module's imports in order, and stops at one that throws. */
const STOP = 'data:text/javascript,throw null';

/**
 * Makes importing these files quick. They can then be imported one at a time, so that they run in a fixed order and a
 * failure names its module. Whatever goes wrong here goes wrong again there, and is reported there.
 */
export async function preload(files: readonly string[]): Promise<void> {
  if (isInJest() || isInVitest()) return;
  const urls = files.filter((file) => /\.m?js$/.test(file)).map((file) => pathToFileURL(file).href);
  for (let start = 0; start < urls.length - 1; start += BATCH) {
    const imports = [STOP, ...urls.slice(start, start + BATCH)].map((url) => `import${JSON.stringify(url)};`);
    await import(`data:text/javascript,${imports.join('').replace(/[%#?]/g, encodeURIComponent)}`).catch(
      () => undefined,
    );
  }
}
