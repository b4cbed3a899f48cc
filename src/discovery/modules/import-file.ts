// Imports one of the app's modules through the loader that the app itself uses.
import { createRequire } from 'node:module';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { IF_BUNDLED } from '../../problems/bundling.js';
import { messageOf } from '../../problems/errors.js';
import { displayPath, isInside, realPath } from '../../values/paths.js';
import { isInstalled, manifestFor } from './locate.js';
import { guardedImport } from './reentry.js';
import { canJestImport, isInJest, isInVitest } from './test-runners.js';

const TYPESCRIPT = /\.[cm]?tsx?$/;

/** Imports a file. `query` makes Node load a new version of it. */
export async function importFile(file: string, query = ''): Promise<object> {
  if (isInJest() || isCompiledForRequire(file)) {
    try {
      return await guardedImport(requireFile(file), file);
    } catch (error) {
      if (codeOf(error) !== 'ERR_REQUIRE_ESM' || (isInJest() && !canJestImport())) throw error;
    }
  }
  return guardedImport(import(pathToFileURL(file).href + query), file);
}

/** Whether a file is TypeScript that a hook, such as ts-node's or tsx's, compiles to CommonJS. */
export function isCompiledForRequire(file: string): boolean {
  if (!TYPESCRIPT.test(file)) return false;
  const extension = path.extname(file);
  if (extension === '.mts' || isInVitest()) return false;
  if (!(extension in createRequire(file).extensions)) return false;
  return extension === '.cts' || manifestFor(path.dirname(file)).manifest.type !== 'module';
}

/** Imports one of Node's own modules. */
export function importBuiltIn(name: string): object {
  const exports = process.getBuiltinModule(name) as Record<string, unknown>;
  return { ...exports, default: exports };
}

/** Whether CommonJS has loaded a file. */
export function isRequired(file: string): boolean {
  return realPath(file) in createRequire(file).cache;
}

/** The exports of a file that CommonJS has loaded. Nothing is loaded for this. */
export function requiredExports(file: string): unknown {
  return createRequire(file).cache[realPath(file)]?.exports;
}

/** The way out of an error that importing a file threw, as a sentence with a space before it. It may be empty. */
export function hintFor(error: unknown, file: string): string {
  const code = codeOf(error);
  if (TYPESCRIPT.test(file) && /FILE_EXTENSION|TYPESCRIPT/.test(code))
    return ` Scan the compiled JavaScript, or run under tsx. ${IF_BUNDLED}`;
  const message = messageOf(error);
  const early = /^Cannot access '(.+)' before initialization/.exec(message)?.[1];
  const circle = 'modules import each other in a circle, often through an index module';
  if (early)
    return `. This happens when ${circle}. Import ${early} from its own module, or write forward(() => ${early}) in the annotation that names it.`;
  if (!message.startsWith('Class extends value undefined')) return '';
  return `. A superclass is undefined when ${circle}. Import it from its own module.`;
}

/** Says where an error was thrown, if that was in another of the app's modules than the one being imported. */
export function placeOf(error: unknown, file: string, root: string): string {
  const stack = String((error as Error | undefined)?.stack);
  for (const [, written, line] of stack.matchAll(/^ +at (?:.*? \()?(.+?):(\d+):\d+\)?$/gm)) {
    const place = written!.startsWith('file:') && URL.canParse(written!) ? fileURLToPath(written!) : written!;
    if (!isInside(place, realPath(root)) || isInstalled(displayPath(place, realPath(root)))) continue;
    return place === realPath(file) ? '' : ` (thrown at ${displayPath(place, realPath(root))}:${line})`;
  }
  return '';
}

async function requireFile(file: string): Promise<object> {
  // `guardedImport` must know of the module before it runs.
  await Promise.resolve();
  return { default: createRequire(file)(file) as unknown };
}

function codeOf(error: unknown): string {
  return String((error as NodeJS.ErrnoException | undefined)?.code);
}
