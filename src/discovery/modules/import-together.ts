// Imports many modules as a list of static imports does: Node reads them side by side, and runs them in order.
import { pathToFileURL } from 'node:url';
import { guardedImport } from './reentry.js';
import { isInJest, isInVitest } from './test-runners.js';

/** Node parses a module's own URL again for each of its imports, and a `data:` URL grows with their number. */
const BATCH = 24;

/** The files that can be imported together, in batches. A test runner or a hook may load the others in its own way. */
export function batchesOf(files: readonly string[]): string[][] {
  if (isInJest() || isInVitest()) return [];
  const batches: string[][] = [];
  for (const file of files) {
    if (!/\.m?js$/.test(file)) break;
    if ((batches.at(-1)?.length ?? BATCH) === BATCH) batches.push([]);
    batches.at(-1)!.push(file);
  }
  return batches;
}

/** The namespaces of some files, in order. If one of them fails, the rejection does not say which. */
export async function importTogether(files: readonly string[]): Promise<object[]> {
  const source = files.map((file, at) => `export*as m${at} from${JSON.stringify(pathToFileURL(file).href)};`).join('');
  const batch = await guardedImport(import(`data:text/javascript,${escape(source)}`), files);
  return files.map((_, at) => (batch as Record<string, object>)[`m${at}`]!);
}

/** Escapes only what would end a `data:` URL or be decoded in it, which keeps the URL short. */
function escape(source: string): string {
  return source.replace(/[%#?]/g, encodeURIComponent);
}
