// Scans the app: finds its modules, imports those that no filter excludes, and lists what they export.
import { declarationEdits } from '../classes/annotations/declarations.js';
import { ClassDescriptions, DescriptionCache } from '../classes/describe.js';
import type { AnnotationType } from '../model/annotation.js';
import { Memo } from '../model/memo.js';
import type { Pause } from '../model/pause.js';
import type { Class } from '../model/types.js';
import type { Finding, Problems } from '../problems/collector.js';
import type { App } from './names/app.js';
import { ModuleCache, type Modules } from './modules/modules.js';
import { watchingForExit } from './modules/reentry.js';
import { NameResolver, type NameSettings } from './names/name-resolver.js';
import { Catalog, type ActiveFilters } from './scan/catalog.js';
import type { ScannedFile } from './scan/files.js';
import type { Matcher } from './scan/filters.js';
import { activeFilters, scannedFiles, type ScanCache, type ScanInput } from './scan/scan.js';
import { ProjectTypes, type TypesSettings } from './types/project-types.js';
import { TypeMatcher } from './types/type-matcher.js';

/** What one container remembers of the app from plan to plan. */
export class AppCache {
  readonly scans: ScanCache = new Map();
  readonly modules = new ModuleCache();
  readonly catalog = new Memo<{ readonly catalog: Catalog; readonly warnings: readonly Finding[] }>();
  readonly descriptions = new DescriptionCache(() => this.modules.exports.size);

  /** Read for the first plan. A reload goes on with the code that runs, and so with its types. */
  types: { readonly file: ProjectTypes | undefined } | undefined;
}

/** Resolves names while no module of the app has been scanned, so it knows only those that name their module. */
export function resolverBeforeScan(settings: NameSettings, modules: Modules): NameResolver {
  return new NameResolver(settings, new Catalog({ exclude: [], only: [] }, modules, settings.root), modules);
}

/** `added` is what extensions add. Undefined if the scan failed, so that nothing further can be judged. */
export async function scanApp(
  input: ScanInput & TypesSettings,
  added: readonly (Class | AnnotationType)[],
  modules: Modules,
  cache: AppCache,
  problems: Problems,
  pause: Pause,
): Promise<App | undefined> {
  const { root } = input;
  const errors = problems.errorCount;
  cache.types ??= problems.attempt(() => ({ file: ProjectTypes.load(input) }));
  const types = cache.types?.file;
  const files = await scannedFiles(input, cache.scans, problems);
  const early = resolverBeforeScan(input, modules);
  const filters = await activeFilters(input, files, modules, (text, at) => early.isAvailable(text, at), problems);
  if (problems.errorCount > errors) return undefined;

  const known = cache.catalog.get(catalogInputs(input, files, filters, added));
  const catalog = known?.catalog ?? new Catalog(filters, modules, root);
  problems.locate = (origin) => catalog.locate(origin);
  const found = problems.count;
  if (known) problems.addAll(known.warnings);
  else {
    await watchingForExit(() => catalog.fill(input.classes, files, !!types, problems));
    if (catalog.incomplete) return undefined;
    catalog.add(added);
    catalog.warnOfOtherVersions(problems);
    if (files.length) catalog.warnOfCopies(problems);
    await pause();
  }
  const matcher = types && new TypeMatcher(types, input, catalog, modules, problems);
  if (!known && matcher && !(await matcher.matchCatalog(files))) return undefined;
  // The inputs are taken again, since the modules that the scan ran have declared classes.
  if (!known && problems.errorCount === errors)
    cache.catalog.set(catalogInputs(input, files, filters, added), {
      catalog,
      warnings: problems.findings.slice(found),
    });
  const resolver = new NameResolver(input, catalog, modules, matcher);
  return {
    catalog,
    modules,
    resolver,
    classes: new ClassDescriptions(resolver.names, problems.secrets, types?.declared, cache.descriptions),
  };
}

/** All that a catalog is made from. A module that has been imported does not change. */
function catalogInputs(
  { classes }: ScanInput,
  files: readonly ScannedFile[],
  { exclude, only }: ActiveFilters,
  added: readonly unknown[],
): unknown {
  // A filter from the `scan` option has a new origin in each plan, with no place in a text.
  const describe = ({ filter: { by, text, origin } }: Matcher): unknown => [by, text, origin.source?.text && origin];
  const listed = Array.isArray(classes) ? [...(classes as object[])] : { ...classes };
  return [listed, files, exclude.map(describe), only.map(describe), added, declarationEdits()];
}
