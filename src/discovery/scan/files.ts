// Finds the modules that the `scan` option and the overlays name. Nothing is imported here.
import { readdirSync } from 'node:fs';
import path from 'node:path';
import { IF_BUNDLED } from '../../problems/bundling.js';
import { fault } from '../../problems/errors.js';
import type { Origin } from '../../problems/origin.js';
import { didYouMean } from '../../problems/suggest.js';
import { isSkippedByScan } from '../../values/file-names.js';
import { displayPath, isInside, namesIn, realPath, statOf } from '../../values/paths.js';

/** A module that a scan found. */
export interface ScannedFile {
  readonly path: string;
  /** Its folder under the scanned one, with dots: `com.acme`. */
  readonly package: string;
}

/** The module that `topstitch build --bundle` writes. It imports all the others, and declares nothing. */
export const BUNDLE_MODULE = 'topstitch.bundle.ts';

const MODULE = /\.([cm]?[jt]s|[jt]sx)$/i;
const NOT_BEANS = /\.(test|spec|d)\.[^.]+$|^topstitch\.(config|bundle)\./i;
const GLOB = /[*?[{]|[!@+]\(/;

/** The modules in a folder and below, in a fixed order, nearest first. Of `a.ts` and `a.js`, only the compiled one. */
export function modulesUnder(folder: string, seen = new Set<string>()): string[] {
  const real = realPath(folder);
  if (seen.has(real)) return [];
  seen.add(real);
  const [files, folders]: [string[], string[]] = [[], []];
  const entries = readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
  const names = new Set(entries.map(({ name }) => name));
  for (const entry of entries) {
    const { name } = entry;
    if (isSkippedByScan(name)) continue;
    const full = path.join(folder, name);
    const stats = entry.isSymbolicLink() ? statOf(full) : entry;
    const isSourceOfNeighbour = /ts$/.test(name) && names.has(name.replace(/ts$/, 'js'));
    // Only a package's own test folder: deeper down, `test` is a name like any other.
    const isTestFolder = /^tests?$/.test(name) && names.has('package.json');
    if (stats?.isDirectory() && !isTestFolder) folders.push(full);
    else if (stats?.isFile() && MODULE.test(name) && !NOT_BEANS.test(name) && !isSourceOfNeighbour) files.push(full);
  }
  return [...files, ...folders.flatMap((inner) => modulesUnder(inner, seen))];
}

/** The modules that a file, a folder or a glob stands for. `place` is absolute. */
export async function findModules(place: string, root: string, origin: Origin | undefined): Promise<ScannedFile[]> {
  const under = (base: string, files: readonly string[]): ScannedFile[] =>
    files.map((file) => ({ path: file, package: displayPath(file, base).split('/').slice(0, -1).join('.') }));
  const listing = (folder: string): string[] => {
    try {
      return modulesUnder(folder);
    } catch (error) {
      throw fault(
        'FILE_NOT_FOUND',
        `${displayPath(folder, root)} cannot be scanned (${(error as NodeJS.ErrnoException).code}).`,
        origin,
      );
    }
  };
  const stats = statOf(place);
  if (stats?.isDirectory()) return under(place, listing(place));
  // A shell's `src/*.js` names test files too.
  if (stats) return NOT_BEANS.test(path.basename(place)) ? [] : [{ path: place, package: '' }];

  const { base, pattern } = splitGlob(place);
  if (pattern && GLOB.test(pattern) && statOf(base)?.isDirectory()) {
    const matches = await globMatcher(place);
    const files = listing(base).filter(matches);
    if (files.length) return under(base, files);
  }
  const hint = didYouMean(path.basename(place), namesIn(path.dirname(place))) || ' If it is build output, build first.';
  throw fault(
    'FILE_NOT_FOUND',
    `There is nothing to scan at ${displayPath(place, root)}.${hint} ${IF_BUNDLED}`,
    origin,
  );
}

/** The part of a glob that is a folder that exists, and the rest. A real folder may have `[` or `{` in its name. */
function splitGlob(glob: string): { base: string; pattern: string } {
  let base = glob;
  while (!statOf(base) && base !== path.dirname(base)) base = path.dirname(base);
  return { base, pattern: displayPath(glob, base) };
}

/** Tests paths against an absolute glob. A glob that matches a folder matches all that is in it. */
export async function globMatcher(glob: string): Promise<(file: string) => boolean> {
  const { base, pattern } = splitGlob(glob);
  if (base === glob) return (file) => file === glob || isInside(file, glob);
  const { default: picomatch } = await import('picomatch');
  const matches = picomatch([pattern, `${pattern}/**/*`], { dot: true, nonegate: true });
  return (file) => isInside(file, base) && matches(displayPath(file, base));
}
