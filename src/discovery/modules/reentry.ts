// Importing a module that is itself awaiting `createContainer` never returns. These turn that hang into a message.
import { createRequire } from 'node:module';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { realPath } from '../../values/paths.js';

/** The module that the process was started with. Node may have been given its folder, or no extension. */
export function entryModule(): string | undefined {
  const given = process.argv[1];
  if (!given) return undefined;
  try {
    return realPath(createRequire(path.resolve(given)).resolve(path.resolve(given)));
  } catch {
    return realPath(given);
  }
}

/** The modules whose top-level code is on the call stack. */
export function modulesBeingEvaluated(): Set<string> {
  const { prepareStackTrace, stackTraceLimit } = Error;
  const holder: { stack?: NodeJS.CallSite[] } = {};
  let sites: NodeJS.CallSite[] | undefined;
  try {
    Error.prepareStackTrace = (_, frames) => frames;
    Error.stackTraceLimit = 50;
    Error.captureStackTrace(holder);
    sites = holder.stack;
  } finally {
    Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  }
  const isTopLevel = (site: NodeJS.CallSite): boolean =>
    !site.getFunctionName() && site.getEnclosingLineNumber() === 1 && site.getEnclosingColumnNumber() === 1;
  const names = (Array.isArray(sites) ? sites : []).filter(isTopLevel).map((site) => site.getFileName() ?? '');
  return new Set(names.map((name) => realPath(name.startsWith('file:') ? fileURLToPath(name) : name)));
}

/** Why a module that starts the container cannot be imported by it. */
export const STARTS_CONTAINER =
  'it calls createContainer, so importing it would start a second container. Keep it out of the scan.';

/** The modules that containers of this process are importing now. */
const importing = new Map<Promise<unknown>, { readonly file: string; abort(reason: Error): void }>();

function abortAll(): void {
  const reason =
    'it never finishes loading. It waits, perhaps through its imports, for the module that awaits createContainer.';
  for (const { abort } of importing.values()) abort(new Error(reason));
}

let watchers = 0;

/**
 * Watches for the process's exit during some work. Many imports should share one watch: in a cluster's worker, each new
 * listener on `process` queues a tick. Hundreds of waiting ticks make V8 treat every later one as long-lived, and with it
 * every HTTP request, which then costs a third more.
 */
export async function watchingForExit<T>(work: () => Promise<T>): Promise<T> {
  if (!watchers++) process.on('beforeExit', abortAll);
  try {
    return await work();
  } finally {
    if (!--watchers) process.off('beforeExit', abortAll);
  }
}

/** Waits for a module's import, and rejects if the process would otherwise exit with it still pending. */
export function guardedImport(loading: Promise<object>, file: string): Promise<object> {
  const guarded = new Promise<object>((resolve, abort) => {
    importing.set(loading, { file, abort });
    loading.then(resolve, abort);
  });
  return watchingForExit(() => guarded).finally(() => importing.delete(loading));
}

/** Fails the import of any module that calls `createContainer` while a container is importing it. */
export function refuseReentry(callers: ReadonlySet<string>): boolean {
  const reentering = [...importing.values()].filter(({ file }) => callers.has(realPath(file)));
  for (const { abort } of reentering) abort(new Error(STARTS_CONTAINER));
  return reentering.length > 0;
}
