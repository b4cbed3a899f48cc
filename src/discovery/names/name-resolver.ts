import path from 'node:path';
import { BUILT_IN_NAMES, JAVA_PACKAGE } from '../../classes/built-in-names.js';
import { append, EMPTY } from '../../model/lists.js';
import { nameText, type Filter, type Name, type TypeSpec } from '../../model/overlay.js';
import { TypeNames, type Export } from '../../model/type-names.js';
import { composite, followForwards, isType, type TypeRef } from '../../model/types.js';
import type { Layer } from '../../overlay/layers/layers.js';
import { forbidden, type HotfixPolicy } from '../../overlay/layers/policy.js';
import { parseName, parseType, type Prefixes } from '../../overlay/syntax/names.js';
import { ContainerError, fault } from '../../problems/errors.js';
import { describeOrigin, type Origin, type Source } from '../../problems/origin.js';
import { listOf } from '../../problems/print.js';
import { closest, maySuggest } from '../../problems/suggest.js';
import { displayPath, isInside, isPath } from '../../values/paths.js';
import type { Exports, Location, Modules } from '../modules/modules.js';
import type { Catalog, Listing } from '../scan/catalog.js';
import { modulesUnder, type ScannedFile } from '../scan/files.js';
import { ANYTHING, TYPE, type Kind } from '../../model/kinds.js';
import { declaredNames, findDeclared, parameterize } from '../types/declared-names.js';
import type { TypeMatcher } from '../types/type-matcher.js';
import { whyUnknown } from './unknown-name.js';

/** A name that belongs to a module which is excluded, and so was never run. */
export class ExcludedName extends ContainerError {
  readonly #filter: Filter;

  constructor(name: string, filter: Filter) {
    const way = 'Bring it in with "add", or narrow the filter.';
    super('UNKNOWN_TYPE', `${name} is in a module that ${describeOrigin(filter.origin)} excludes. ${way}`);
    this.#filter = filter;
  }

  get filter(): Filter {
    return this.#filter;
  }
}

/** The options that resolving names reads. */
export interface NameSettings {
  readonly root: string;
  readonly layers: readonly Layer[];
  readonly hotfixFolders: readonly string[];
}

/** An export that an overlay has named by its module. `path` is that module's location. */
export interface Introduction extends Pick<Export, 'name' | 'key'> {
  readonly value: object;
  readonly path: string;
}

/** How far a search for a name may go. */
export interface SearchOptions {
  /** It may import a module that a filter excludes. */
  readonly despiteExclusion?: boolean;
  /** It may import nothing. */
  readonly loadedOnly?: boolean;
}

interface Search<T> extends SearchOptions {
  readonly name: Name;
  readonly kind: Kind<T>;
}

/** Resolves the names in overlays, and imports the modules that they name. */
export class NameResolver {
  /** Covers the catalog, and whatever has been resolved so far. */
  readonly names: TypeNames;
  /** The classes that a filter excludes: those of the catalog, and those that overlays have named since. */
  readonly excludedClasses: Map<unknown, Filter>;
  /** What has been named by its module and is not in the catalog, in order. */
  readonly introductions: Introduction[] = [];
  readonly #settings: NameSettings;
  readonly #catalog: Catalog;
  readonly #modules: Modules;
  readonly #matcher: TypeMatcher | undefined;
  readonly #layers: ReadonlyMap<Source | undefined, Layer>;
  readonly #exports: Map<unknown, Export>;
  /** What earlier entries named by its module. Later ones may name it plainly. */
  readonly #introduced = new Map<string, Listing[]>();
  /** Why a module, or a name in one, could not be had. Each later use throws the same error, so it is listed once. */
  readonly #failedModules = new Map<string, ContainerError>();
  readonly #failedNames = new Map<string, ContainerError>();
  readonly #folders = new Map<string, readonly string[]>();

  constructor(settings: NameSettings, catalog: Catalog, modules: Modules, matcher?: TypeMatcher) {
    this.#matcher = matcher;
    this.#settings = settings;
    this.#catalog = catalog;
    this.#modules = modules;
    this.#layers = new Map(settings.layers.map((layer) => [layer.overlay.source, layer]));
    this.#exports = new Map(catalog.exports());
    this.excludedClasses = new Map(catalog.excludedClasses);
    this.names = new TypeNames(this.#exports);
  }

  /** Gives a value its name and its key. Later entries may then name it plainly. */
  introduce(introduction: Introduction): void {
    const { value, name, key, path } = introduction;
    this.introductions.push(introduction);
    this.#exports.set(value, { name, aliases: EMPTY, key, module: undefined, package: undefined });
    append(this.#introduced, name, { value, name, file: { path, package: '' } });
    const excluded = this.#catalog.excludedModules.get(path);
    if (excluded) this.excludedClasses.set(value, excluded.filter);
  }

  /** The policy of the layer that something was said in. */
  policyAt({ source }: Origin): HotfixPolicy {
    return this.#layers.get(source)?.policy ?? 'code';
  }

  /** Reads a name out of a value, with the prefixes of its file. */
  parse(text: string, origin: Origin): Name {
    return parseName(text, origin, this.#prefixesAt(origin));
  }

  /** As `parse`, for a type. */
  parseType(text: string, origin: Origin): TypeSpec {
    return parseType(text, origin, this.#prefixesAt(origin));
  }

  /** What a name stands for. Throws if it is not known as that kind of thing. */
  async resolve<T>(name: Name, kind: Kind<T>, options?: SearchOptions): Promise<T> {
    const { local, namespace, origin } = name;
    try {
      const found = await this.find(name, kind, options);
      if (found !== undefined) return found;
      const earlier = namespace.kind === 'app' ? this.#failedNames.get(local) : undefined;
      throw earlier ?? fault('UNKNOWN_TYPE', await this.#whyUnknown(name, kind), origin);
    } catch (error) {
      const isLasting = error instanceof ContainerError && !(error instanceof ExcludedName);
      if (isLasting && namespace.kind === 'modules') this.#failedNames.set(local, error);
      throw error;
    }
  }

  /** As `resolve`, with undefined for a name that is not known as that kind of thing. */
  async find<T>(name: Name, kind: Kind<T>, options?: SearchOptions): Promise<T | undefined> {
    const { local, namespace, given } = name;
    if ('given' in name) {
      await this.#matcher?.matchGiven(given);
      return accepted(given, kind);
    }
    if (namespace.kind === 'built-in') return accepted(BUILT_IN_NAMES.get(local), kind);
    const search = { name, kind, ...options };
    if (namespace.kind === 'app') {
      const found = this.#listed(search, anywhere) ?? (this.#matcher && (await this.#declared(search)));
      if (BUILT_IN_NAMES.has(local)) return found ?? accepted(BUILT_IN_NAMES.get(local), kind);
      return found ?? (await this.#inExcludedModule(search, anywhere));
    }
    // A module that declares only types may have no compiled form, so it is not imported to look for one of them.
    const declared = this.#matcher && (await this.#declared(search));
    if (declared !== undefined) return declared;
    for (const place of namespace.kind === 'packages' ? namespace.packages : namespace.specifiers) {
      const found = await (namespace.kind === 'packages'
        ? this.#inPackage(search, place)
        : this.#exported(search, await this.#locate(place, name.origin), place));
      if (found !== undefined) return found;
    }
    return undefined;
  }

  /** The type that a file's type stands for. `element` finds what Seam's `<array>` and `<Instance>` leave unsaid. */
  async type(spec: TypeSpec, element?: () => Promise<TypeRef>): Promise<TypeRef> {
    if (spec.kind === 'named') return followForwards(await this.resolve(spec.name, TYPE));
    if (spec.kind === 'among-annotations') return (await element?.()) ?? Object;
    const args: TypeRef[] = [];
    for (const arg of spec.args) args.push(await this.type(arg, element));
    if (spec.kind === 'parameterized') return parameterize(spec, args, this.#matcher);
    return composite(spec.kind, `${spec.kind[0]!.toUpperCase()}${spec.kind.slice(1)}`, ...(args as [TypeRef]));
  }

  /** Whether a class or a module can be had. A module is only looked for; `module#Export` is imported. */
  async isAvailable(text: string, origin: Origin): Promise<boolean> {
    const isPrefixed = !!this.#prefixesAt(origin).get(/^([^:]+):/.exec(text)?.[1] ?? '#');
    const isExport = isPrefixed || text.includes('#', 1);
    if (isExport || (/^[\w$.]+$/.test(text) && !isPath(text))) {
      try {
        if ((await this.find(this.parse(text, origin), ANYTHING)) !== undefined) return true;
      } catch (error) {
        if (!(error instanceof ContainerError) || error.code === 'FORBIDDEN') throw error;
        // An excluded or ambiguous class is still there. One whose module fails is not.
        return error.code === 'UNKNOWN_TYPE';
      }
    }
    return !isExport && (await this.#locate(text, origin)).kind !== 'missing';
  }

  /** The plain names of the interfaces, aliases and enums that the types file declares. */
  declaredNames(): string[] {
    return this.#matcher ? declaredNames(this.#matcher.types) : [];
  }

  /** The known type whose name is closest, which is probably the one meant. */
  likely(name: Name): TypeRef | undefined {
    if (!maySuggest(this)) return undefined;
    const value = this.#catalog.named(closest(name.local, this.#catalog.names()) ?? '')[0]?.value;
    return isType(value) ? value : undefined;
  }

  #declared<T>({ name, kind, loadedOnly }: Search<T>): Promise<T | undefined> {
    const mayImport = !loadedOnly && this.policyAt(name.origin) === 'code';
    return findDeclared(name, kind, this.#matcher!, { root: this.#settings.root, mayImport });
  }

  #prefixesAt({ source }: Origin): Prefixes {
    return this.#layers.get(source)?.overlay.namespaces ?? new Map();
  }

  #locate(specifier: string, origin: Origin): Promise<Location> {
    return this.#modules.locate(specifier, origin.source?.directory ?? this.#settings.root);
  }

  /** `com.acme.Mailer`: listed under that very name, exported in that folder, or one of Java's own. */
  async #inPackage<T>(search: Search<T>, dotted: string): Promise<T | undefined> {
    const { name, kind } = search;
    const folder = path.sep + dotted.replaceAll('.', path.sep);
    const places: IsIn[] = [
      (file) => file?.package === dotted,
      // The scan may have started inside the package.
      (file) => !!file && path.dirname(file.path).endsWith(folder),
    ];
    let found = this.#catalog
      .named(`${dotted}.${name.local}`)
      .map(({ value }): unknown => value)
      .find(kind.accepts);
    for (const isIn of places) found ??= this.#listed(search, isIn) ?? (await this.#inExcludedModule(search, isIn));
    return found ?? (JAVA_PACKAGE.test(dotted) ? accepted(BUILT_IN_NAMES.get(name.local), kind) : undefined);
  }

  #listed<T>({ name: { local, origin }, kind }: Search<T>, isIn: IsIn): T | undefined {
    const catalog = this.#catalog;
    const candidates = [...catalog.named(local), ...(this.#introduced.get(local) ?? EMPTY)].filter(
      ({ value, file }) => kind.accepts(value) && isIn(file),
    );
    const first = candidates.at(0)?.value;
    if (candidates.every(({ value }) => value === first)) return first as T | undefined;
    const kept = new Set(candidates.map(({ value }) => value).filter((value) => !this.excludedClasses.has(value)));
    if (kept.size === 1) return [...kept][0] as T;
    const places = [...new Map(candidates.map((each) => [each.value, each.file])).values()].map((file) => {
      if (!file) return 'the classes option';
      return `${path.isAbsolute(file.path) ? `~/${displayPath(file.path, this.#settings.root)}` : file.path}#${local}`;
    });
    const message = `The name "${local}" is ambiguous: it could be ${listOf(places, 'or')}. Write the one you mean.`;
    throw fault('UNKNOWN_TYPE', message, origin);
  }

  async #inExcludedModule<T>(search: Search<T>, isIn: IsIn): Promise<T | undefined> {
    for (const { file } of this.#catalog.excludedModules.values()) {
      if (isIn(file) && this.#modules.text(file.path).exports.has(search.name.local))
        return this.#exported(search, { kind: 'file', id: file.path });
    }
    return undefined;
  }

  /** `specifier` is how the module was named, if it was. */
  async #exported<T>(search: Search<T>, location: Location, specifier?: string): Promise<T | undefined> {
    const { name, kind } = search;
    const { local, origin } = name;
    const { id } = location;
    if (location.kind === 'missing') return undefined;
    if (location.kind === 'folder') return this.#exportedUnder(search, id);
    const excluded = this.#catalog.excludedModules.get(id);
    if (excluded && !search.despiteExclusion && !this.#introduced.get(local)?.some(({ file }) => file?.path === id)) {
      if (local !== 'default' && !this.#modules.text(id).exports.has(local)) return undefined;
      throw new ExcludedName(local, excluded.filter);
    }
    const policy = this.policyAt(origin);
    const mayImport = policy === 'code' && !search.loadedOnly;
    const exports = this.#modules.peek(location) ?? (mayImport ? await this.#open(location, origin) : undefined);
    const value = exports && exportOf(exports, local);
    if (policy !== 'code' && (!exports || (kind.accepts(value) && !this.#exports.has(value))))
      throw fault('FORBIDDEN', forbidden(`names ${nameText(name)}, which no other layer does`, policy), origin);
    if (!kind.accepts(value)) return undefined;
    if (this.#exports.has(value)) return value;
    await this.#matcher?.matchExport(value, location, specifier);

    const known = local === 'default' ? (value as { name?: string }).name || local : local;
    // A package goes by its name, since the path to it differs from machine to machine.
    const module =
      specifier && !isPath(specifier)
        ? specifier
        : displayPath(path.resolve(this.#settings.root, id), this.#settings.root);
    this.introduce({ value: value as object, name: known, key: `${module}#${known}`, path: id });
    return value;
  }

  /** Searches a folder, and imports only a module whose text shows that it exports the name. */
  async #exportedUnder<T>(search: Search<T>, folder: string): Promise<T | undefined> {
    const { local, origin } = search.name;
    for (const id of this.#modulesIn(folder)) {
      const location = { kind: 'file', id } as const;
      const shows =
        this.#modules.peek(location)?.has(local) || this.#modules.text(id, this.#isHot(id, origin)).exports.has(local);
      const found = shows ? await this.#exported(search, location) : undefined;
      if (found !== undefined) return found;
    }
    return undefined;
  }

  async #open(location: Location, origin: Origin): Promise<Exports> {
    const { id } = location;
    if (this.#failedModules.has(id)) throw this.#failedModules.get(id)!;
    try {
      return await this.#modules.open(location, this.#isHot(id, origin), origin);
    } catch (error) {
      if (error instanceof ContainerError) this.#failedModules.set(id, error);
      throw error;
    }
  }

  #modulesIn(folder: string): readonly string[] {
    const bundled = this.#modules.bundled?.under(folder);
    if (bundled?.length) return bundled;
    try {
      return this.#folders.get(folder) ?? this.#folders.set(folder, modulesUnder(folder)).get(folder)!;
    } catch {
      return []; // The folder has gone, or cannot be listed. The name is then reported as unknown.
    }
  }

  /** Whether a module lies in a hot-fix folder, or beside the hot-fix that names it. */
  #isHot(file: string, { source }: Origin): boolean {
    const isBesideFix = this.#layers.get(source)?.kind === 'hotfix' && path.dirname(file) === source!.directory;
    return isBesideFix || this.#settings.hotfixFolders.some((folder) => isInside(file, folder));
  }

  async #whyUnknown(name: Name, kind: Kind<unknown>): Promise<string> {
    const { local, namespace, origin } = name;
    if ('given' in name || (await this.find(name, ANYTHING)) !== undefined)
      return `${local} is no ${kind.noun}, and one is needed here.`;
    const specifiers = namespace.kind === 'modules' ? namespace.specifiers : [];
    const suggests = maySuggest(this);
    return whyUnknown(name, kind.noun, {
      root: this.#settings.root,
      builtIn: suggests ? [...BUILT_IN_NAMES].filter(([, value]) => kind.accepts(value)).map(([key]) => key) : [],
      listed: !suggests ? [] : [...this.#catalog.names(), ...this.#introduced.keys(), ...this.declaredNames()],
      exporter: this.#catalog.named(local)[0]?.file?.path,
      locations: await Promise.all(specifiers.map((specifier) => this.#locate(specifier, origin))),
      exportsOf: (location) =>
        !suggests
          ? []
          : location.kind === 'folder'
            ? this.#modulesIn(location.id).flatMap((file) => [...this.#modules.text(file).exports])
            : [...(this.#modules.peek(location)?.keys() ?? [])],
    });
  }
}

type IsIn = (file: ScannedFile | undefined) => boolean;

const anywhere: IsIn = () => true;

function accepted<T>(value: unknown, kind: Kind<T>): T | undefined {
  return kind.accepts(value) ? value : undefined;
}

/** A default export also answers to its class's name. */
function exportOf(exports: Exports, name: string): unknown {
  const main = exports.get('default');
  return exports.get(name) ?? (typeof main === 'function' && main.name === name ? main : undefined);
}
