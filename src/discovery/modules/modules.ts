import { isBuiltin } from 'node:module';
import path from 'node:path';
import { isObject } from '../../model/identity.js';
import type { Problems } from '../../problems/collector.js';
import { fault, messageOf } from '../../problems/errors.js';
import type { Origin } from '../../problems/origin.js';
import { displayPath, isInside, isPath, realPath, resolvePath, statOf } from '../../values/paths.js';
import { BundledModules, type Bundle } from './bundle.js';
import { filesImportedBy, importHotModule, reachableFrom } from './hot-modules.js';
import { hintFor, importBuiltIn, importFile, isCompiledForRequire, placeOf } from './import-file.js';
import { buildInUse, buildsOf, isInstalled, moduleAt } from './locate.js';
import { readModuleText, type ModuleText } from './module-text.js';
import { preload } from './preload.js';
import { entryModule, STARTS_CONTAINER } from './reentry.js';
import { isInlinedByVitest, isInVitest } from './test-runners.js';

/** What a module exports, by name. */
export type Exports = ReadonlyMap<string, unknown>;

/** What a specifier leads to. `id` is a file's or a folder's path, or else the specifier. */
export interface Location {
  readonly kind: 'file' | 'folder' | 'built-in' | 'given' | 'bundled' | 'missing';
  readonly id: string;
}

/** What one container remembers of modules from plan to plan. */
export class ModuleCache {
  readonly exports = new Map<string, Exports>();
  /** By the folder that a specifier is written in, and then by the specifier. */
  readonly locations = new Map<string, Map<string, Location>>();
  readonly texts = new Map<string, ModuleText>();
  /** The files that the app's own modules import, at any depth. Few fixes need it, so it is found on first use. */
  appFiles: ReadonlySet<string> | undefined;
}

/** What loading the app's modules needs to know. */
export interface ModuleSettings {
  readonly root: string;
  readonly modules: Readonly<Record<string, object>>;
  readonly bundle: Bundle | undefined;
  readonly hotfixFolders: readonly string[];
  /** The modules whose top-level code called `createContainer`. */
  readonly callers: ReadonlySet<string>;
}

/** Finds and imports the modules of one plan. */
export class Modules {
  /** The hot-fix modules in use, with the hashes of their content. */
  readonly hashes = new Map<string, string>();
  /** How many answers have been given that may differ for the next plan, such as that a module is missing. */
  volatileReads = 0;
  /** The modules of a bundled app, which come before any on disk. */
  readonly bundled: BundledModules | undefined;
  readonly #settings: ModuleSettings;
  readonly #cache: ModuleCache;
  readonly #loaded = new Map<string, Exports | { readonly error: unknown }>();
  /** Where the packages that have two builds lead. That depends on what has been loaded, so it is not kept for long. */
  readonly #dual = new Map<string, Location>();
  readonly #problems: Problems;
  #hasWarnedOfVitest = false;

  constructor(settings: ModuleSettings, cache: ModuleCache, problems: Problems) {
    this.#problems = problems;
    this.bundled = settings.bundle && new BundledModules(settings.bundle, settings.root);
    this.#settings = settings;
    this.#cache = cache;
  }

  /** What a specifier that is written in a folder leads to. */
  async locate(specifier: string, directory: string): Promise<Location> {
    const location = await this.#locate(specifier, directory);
    if (location.kind === 'missing' || location.kind === 'folder' || this.#dual.has(specifier)) this.volatileReads++;
    return location;
  }

  async #locate(specifier: string, directory: string): Promise<Location> {
    const { locations } = this.#cache;
    const known = locations.get(directory) ?? locations.set(directory, new Map()).get(directory)!;
    let location = known.get(specifier);
    if (location) return location;
    const { root, modules } = this.#settings;
    if (Object.hasOwn(modules, specifier)) return { kind: 'given', id: specifier };
    if (isBuiltin(specifier)) return { kind: 'built-in', id: specifier.replace(/^(node:)?/, 'node:') };
    if (!isPath(specifier) && this.bundled?.loaderOf(specifier)) return { kind: 'bundled', id: specifier };
    location = isPath(specifier)
      ? locateFile(resolvePath(specifier, directory, root), this.bundled)
      : await this.#locatePackage(specifier);
    if (location.kind !== 'missing' && !this.#dual.has(specifier)) known.set(specifier, location);
    return location;
  }

  async #locatePackage(specifier: string): Promise<Location> {
    const { root } = this.#settings;
    const { exports } = this.#cache;
    const earlier = this.#dual.get(specifier);
    if (earlier && exports.has(earlier.id)) return earlier;
    const builds = await buildsOf(specifier, root);
    const { imported, required } = builds;
    // `require` finds more than `import`: a subpath with no extension, or an export for CommonJS alone.
    const only = imported ?? required;
    if (!only) return { kind: 'missing', id: specifier };
    if (!required || only === required) return { kind: 'file', id: only };

    const inUse = buildInUse(specifier, { imported: only, required }, root, new Set(exports.keys()));
    if (inUse === 'both') {
      const message = `The app loads ${specifier} both with import and with require, and its ES module and CommonJS builds have different classes. Overlays name those of the ES module. Load it one way only.`;
      this.#problems.warn('DUPLICATE_CLASS', message, undefined);
    }
    // A reload keeps to the build that an earlier plan used.
    const id = [only, required].find((file) => exports.has(file)) ?? (inUse === 'required' ? required : only);
    return this.#dual.set(specifier, { kind: 'file', id }).get(specifier)!;
  }

  /** A module's exports if they can be had without importing anything new. */
  peek({ kind, id }: Location): Exports | undefined {
    if (kind === 'given' && !this.#cache.exports.has(id))
      this.#cache.exports.set(id, exportsOf(this.#settings.modules[id]!));
    if (this.#loaded.has(id)) this.volatileReads++;
    const loaded = this.#loaded.get(id) ?? this.#cache.exports.get(id);
    return loaded instanceof Map ? loaded : undefined;
  }

  /** Gets ready to open many of the app's files. */
  async preload(files: readonly string[]): Promise<void> {
    if (!this.bundled) await preload(files.filter((file) => !this.#cache.exports.has(file)));
  }

  /** Whether a file is waiting for `createContainer`, so that importing it would never end. */
  #isCaller(file: string): boolean {
    const { callers } = this.#settings;
    const name = path.basename(file);
    return [...callers].some((caller) => caller.endsWith(name) && caller === realPath(file));
  }

  /** A module's exports. A `hot` one is read again for each plan, and imported again when it has changed. */
  async open(location: Location, hot: boolean, origin: Origin | undefined): Promise<Exports> {
    const { id } = location;
    if (!this.#loaded.has(id) && !this.peek(location)) await this.#load(location, hot);
    const loaded = this.peek(location) ?? this.#loaded.get(id)!;
    if (!('error' in loaded)) return loaded;
    const { error } = loaded;
    const name = location.kind === 'file' ? displayPath(id, this.#settings.root) : id;
    const place = placeOf(error, id, this.#settings.root);
    const message = `${name} cannot be imported${place}: ${messageOf(error)}${hintFor(error, id)}`;
    throw fault('MODULE_FAILED', message, origin, error);
  }

  /** Warns, once, if Vitest runs the app's modules while Node imports them for the container. */
  #warnOfVitest(file: string): void {
    if (this.#hasWarnedOfVitest || !isInVitest() || isInlinedByVitest() || isInstalled(file)) return;
    this.#hasWarnedOfVitest = true;
    const message = `Node loaded the app's modules for Topstitch, and Vitest loads them again for the test, so their classes differ. Add test: { server: { deps: { inline: ['topstitch'] } } } to Vitest's configuration.`;
    this.#problems.warn('DUPLICATE_CLASS', message, undefined);
  }

  /** Imports a module, and keeps the outcome for `open`. */
  async #load({ kind, id }: Location, hot: boolean): Promise<void> {
    try {
      if (this.#isCaller(id)) throw new Error(STARTS_CONTAINER);
      if (kind === 'file') this.#warnOfVitest(id);
      const load = this.bundled?.loaderOf(id);
      if (load) this.#cache.exports.set(id, exportsOf(await load()));
      else if (kind === 'built-in') this.#cache.exports.set(id, exportsOf(importBuiltIn(id)));
      else if (!hot) this.#cache.exports.set(id, exportsOf(await importFile(id), isCompiledForRequire(id)));
      else this.#loaded.set(id, exportsOf(await importHotModule(id, (file) => this.#isHelper(file, id), this.hashes)));
    } catch (error) {
      this.#loaded.set(id, { error });
    }
  }

  /** Whether a file that a fix's module imports belongs to the fix. The app's own modules are loaded only once. */
  #isHelper(file: string, fixModule: string): boolean {
    const { hotfixFolders, callers, root } = this.#settings;
    const cache = this.#cache;
    if (cache.exports.has(file) || isInstalled(path.relative(root, file))) return false;
    if (hotfixFolders.some((folder) => isInside(file, realPath(folder)) && !isInside(root + path.sep, folder)))
      return true;
    if (!isInside(file, path.dirname(realPath(fixModule)))) return false;
    const starts = [entryModule() ?? [], ...callers, ...cache.exports.keys()].flat().filter(path.isAbsolute);
    cache.appFiles ??= reachableFrom(starts.map(realPath), (each) =>
      isInstalled(path.relative(root, each)) ? [] : filesImportedBy(each),
    );
    return !cache.appFiles.has(file);
  }

  /** A module's text and what that shows it to export. A `fresh` one is read again. */
  text(file: string, fresh = false): ModuleText {
    const { texts } = this.#cache;
    return (
      (fresh ? undefined : texts.get(file)) ??
      texts.set(file, this.bundled?.textOf(file) ?? readModuleText(file)).get(file)!
    );
  }
}

function locateFile(file: string, bundled: BundledModules | undefined): Location {
  const id = bundled?.at(file) ?? moduleAt(file);
  if (id) return { kind: 'file', id };
  return { kind: bundled?.under(file).length || statOf(file) ? 'folder' : 'missing', id: file };
}

function exportsOf(namespace: object, isFromHook = false): Exports {
  const exports = new Map<string, unknown>();
  Object.keys(namespace).forEach((name) => exports.set(name, (namespace as Record<string, unknown>)[name]));
  exports.delete('module.exports');
  // Node sees only some of a CommonJS module's exports. All of them are on its default export.
  const main = exports.get('default');
  if (!isObject(main)) return exports;
  const properties = Object.getOwnPropertyDescriptors(main);
  // A compiler's exports are getters. Those of a hand-written module may load something, and are left alone.
  // Without `esModuleInterop`, swc does not mark what it has compiled.
  const isCompiled = isFromHook || Object.hasOwn(properties, '__esModule');
  for (const [name, property] of Object.entries(properties)) {
    const isNew = !exports.has(name) || (isCompiled && name === 'default');
    if (isNew && property.enumerable && (isCompiled || 'value' in property)) exports.set(name, Reflect.get(main, name));
  }
  return exports;
}
