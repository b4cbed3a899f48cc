import path from 'node:path';
import { declarationOf, isDeclaredByAnotherCopy } from '../../classes/annotations/declarations.js';
import { isAnnotation, isAnnotationType } from '../../model/annotation.js';
import { CLASS } from '../../model/kinds.js';
import { append, EMPTY } from '../../model/lists.js';
import type { Filter } from '../../model/overlay.js';
import type { Export } from '../../model/type-names.js';
import {
  FROM_ANOTHER_COPY,
  isClassSyntax,
  isType,
  lineageOf,
  Token,
  type Class,
  type TypeRef,
} from '../../model/types.js';
import type { Problems } from '../../problems/collector.js';
import { Source, type Origin } from '../../problems/origin.js';
import { displayPath } from '../../values/paths.js';
import { supertypesIn } from '../modules/module-text.js';
import type { Exports, Modules } from '../modules/modules.js';
import type { ScannedFile } from './files.js';
import type { Matcher } from './filters.js';

/** A class, token, annotation type or function that the app exports or lists. */
export interface Listing {
  readonly value: object;
  readonly name: string;
  /** Undefined for one from the `classes` option. */
  readonly file: ScannedFile | undefined;
}

/** A module that is excluded whole, and so is never run. */
export interface ExcludedModule {
  readonly file: ScannedFile;
  readonly filter: Filter;
}

/** A class or a producer that is no bean, and why. */
export interface AbsentBean {
  readonly name: string;
  /** The types that it would have had. Empty if its module was never run. */
  readonly types: readonly TypeRef[];
  /** Completes "Mailer is no bean: it …". */
  readonly reason: string;
  readonly origin: Origin | undefined;
  /** The name that it would have had in expressions, if it is missing only for want of a class. */
  readonly heldName?: string | undefined;
  /** The key of the bean that replaces or specialises it. */
  readonly successor?: string | undefined;
}

/** A class that the scan found, or that the app lists. */
export interface FoundClass {
  readonly class: Class;
  readonly isListed: boolean;
}

/** The `classes` option. */
export type ClassList = readonly object[] | Readonly<Record<string, object>>;

/** The filters whose conditions hold. */
export interface ActiveFilters {
  readonly exclude: readonly Matcher[];
  readonly only: readonly Matcher[];
}

/**
 * The app's classes, tokens and annotation types: the scanned modules' exports, and the `classes` option. It does not
 * change after `fill` and `add`, so one can serve many plans.
 */
export class Catalog {
  /** In the order of the option, then of the scan; each value once. */
  readonly listings = new Map<unknown, Listing>();
  readonly excludedModules = new Map<string, ExcludedModule>();
  readonly excludedClasses = new Map<unknown, Filter>();
  /** Some module failed to load, so what it exports is missing here. */
  incomplete = false;
  readonly #byName = new Map<string, Listing[]>();
  /** What is not in `#byName` yet, which only overlays and messages need. */
  readonly #unindexed: Listing[] = [];
  /** Every listing of each value that has more than one. */
  readonly #repeats = new Map<unknown, Listing[]>();
  readonly #used = new Set<Matcher>();
  readonly #filters: ActiveFilters;
  readonly #modules: Modules;
  readonly #root: string;
  #classes: readonly FoundClass[] | undefined;
  #exports: ReadonlyMap<unknown, Export> | undefined;

  constructor(filters: ActiveFilters, modules: Modules, root: string) {
    this.#filters = filters;
    this.#modules = modules;
    this.#root = root;
  }

  /**
   * Lists the classes, and imports the files. Those of an app that `isBuilt` are all read before any of them runs. In
   * another app, one module may still write a file or register a loader that a later one needs.
   */
  async fill(classes: ClassList, files: readonly ScannedFile[], isBuilt: boolean, problems: Problems): Promise<void> {
    if (Array.isArray(classes)) classes.forEach((value: { name: string }) => this.#list(value, value.name, undefined));
    else for (const [name, value] of Object.entries(classes)) this.#list(value, name, undefined);

    for (const file of files) {
      const filter = this.#moduleExclusion(file);
      if (filter) this.excludedModules.set(file.path, { file, filter });
    }
    const included = files.filter((file) => !this.excludedModules.has(file.path));
    if (isBuilt) await this.#modules.preload(included.map((file) => file.path));
    // One at a time: modules that import each other are evaluated in an order that must not depend on the disk.
    for (const file of included) {
      const exports = this.#modules.peek({ kind: 'file', id: file.path }) ?? (await this.#open(file, problems));
      for (const [name, value] of exports ?? []) {
        if (typeof value !== 'function' && !(value instanceof Token)) continue;
        if (!isAnnotation(value)) this.#list(value, name === 'default' ? value.name : name, file);
      }
    }
    if (this.incomplete) return;
    for (const matcher of [...this.#filters.exclude, ...this.#filters.only]) {
      if (this.#used.has(matcher) || files.some((file) => this.#coversSomethingIn(file, matcher))) continue;
      const { by, text, origin } = matcher.filter;
      const hint =
        by === 'path'
          ? 'A path starts at this file or at the root.'
          : 'A name is the folders under a scanned folder, with dots, and then the class.';
      problems.warn('UNUSED_FILTER', `The filter "${text}" matches nothing that is scanned. ${hint}`, origin);
    }
  }

  async #open(file: ScannedFile, problems: Problems): Promise<Exports | undefined> {
    const origin = { source: new Source(displayPath(file.path, this.#root), '') };
    try {
      return await this.#modules.open({ kind: 'file', id: file.path }, false, origin);
    } catch (error) {
      if (this.#excludeFailed(file)) return undefined;
      this.incomplete = true;
      return void problems.add(error);
    }
  }

  /** Makes beans of these classes, as if the `classes` option listed them. */
  add(classes: readonly { readonly name: string }[]): void {
    for (const value of classes) {
      const name = this.listings.get(value)?.name ?? value.name;
      this.listings.delete(value);
      this.#list(value, name, undefined);
    }
  }

  named(name: string): readonly Listing[] {
    return this.#index().get(name) ?? EMPTY;
  }

  names(): Iterable<string> {
    return this.#index().keys();
  }

  #index(): ReadonlyMap<string, readonly Listing[]> {
    if (this.#unindexed.length)
      for (const listing of this.#unindexed.splice(0)) append(this.#byName, listing.name, listing);
    return this.#byName;
  }

  /** The classes that may be beans: all that are listed, and the scanned ones that are written or annotated as classes. */
  classes(): readonly FoundClass[] {
    if (this.#classes) return this.#classes;
    const found: FoundClass[] = [];
    this.listings.forEach(({ value, file }) => {
      if (CLASS.accepts(value) && (!file || lineageOf(value).some(declarationOf) || isClassSyntax(value)))
        found.push({ class: value, isListed: !file });
    });
    return (this.#classes = found);
  }

  /** Where each value comes from, in the order of `listings`. */
  exports(): ReadonlyMap<unknown, Export> {
    if (this.#exports) return this.#exports;
    const exports = new Map<unknown, Export>();
    this.listings.forEach((listing, value) => {
      const { name, file } = listing;
      const all = this.#repeats.get(value);
      const aliases = all?.map((each) => each.name).filter((alias) => alias !== name) ?? EMPTY;
      const module = file && displayPath(file.path, this.#root);
      const home = file && all ? this.#declaring(all) : listing;
      const key = home.file
        ? `${home === listing ? module : displayPath(home.file.path, this.#root)}#${home.name}`
        : name;
      exports.set(value, { name, aliases, key, module, package: file?.package });
    });
    return (this.#exports = exports);
  }

  /** Of several exports of one value, that of the module which declares it. The order of the scan plays no part. */
  #declaring(listings: readonly Listing[]): Listing {
    const size = ({ file }: Listing): number => this.#modules.peek({ kind: 'file', id: file!.path })!.size;
    const isAlias = ({ name, value }: Listing): number => Number(name !== (value as { name?: unknown }).name);
    // Index modules come first. Once they are ruled out, the last one is the answer without being read.
    const sorted = listings.toSorted(
      (a, b) =>
        size(b) - size(a) || isAlias(a) - isAlias(b) || (a.file!.path + a.name < b.file!.path + b.name ? -1 : 1),
    );
    return sorted.find(
      ({ file, name }, i) => i === sorted.length - 1 || this.#modules.text(file!.path).declared.has(name),
    )!;
  }

  /** The names that excluded modules export, each with the place of the filter. */
  excludedExports(): Map<string, Origin> {
    const modules = [...this.excludedModules.values()].toReversed();
    return new Map(
      modules.flatMap(({ file, filter }) =>
        [...this.#modules.text(file.path).exports].map((name) => [name, filter.origin]),
      ),
    );
  }

  /** Warns of each class whose annotations cannot be read, since another version of this package made them. */
  warnOfOtherVersions(problems: Problems): void {
    this.listings.forEach(({ value, name }) => {
      if (typeof value === 'function' && isDeclaredByAnotherCopy(value as Class))
        problems.warn('DUPLICATE_CLASS', `The annotations of ${name} are ignored. Each ${FROM_ANOTHER_COPY}`, {
          owner: value,
        });
    });
  }

  /** Warns of a class that was loaded twice, from its source and from its build. */
  warnOfCopies(problems: Problems): void {
    const stem = ({ file }: Listing): string => path.parse(file!.path).name;
    const members = ({ value }: Listing): string => Object.getOwnPropertyNames((value as Class).prototype).join();
    for (const [name, listings] of this.#index()) {
      if (listings.length < 2) continue;
      const [first, ...others] = listings.filter(
        ({ value, file }) => file && isClassSyntax(value) && !this.excludedClasses.has(value),
      );
      const copy = others.find(
        (other) => other.value !== first!.value && stem(other) === stem(first!) && members(other) === members(first!),
      );
      if (!copy) continue;
      const [a, b] = [first!, copy].map(({ file }) => displayPath(file!.path, this.#root));
      const message = `${a} and ${b} both export a class ${name}, and they look like two copies of one. Scan only one of them.`;
      problems.warn('DUPLICATE_CLASS', message, { owner: copy.value });
    }
  }

  /** The classes in excluded modules that have one of the app's types, as far as those modules' text shows. */
  excludedBeans(): AbsentBean[] {
    return [...this.excludedModules.values()].flatMap(({ file, filter }) => {
      const { text, exports } = this.#modules.text(file.path);
      const types = supertypesIn(text).flatMap((name) =>
        this.named(name)
          .map(({ value }) => value)
          .filter(isType),
      );
      const name = exports.size === 1 ? [...exports][0]! : `A class in ${displayPath(file.path, this.#root)}`;
      return types.length ? [{ name, types, reason: 'is in a module that is excluded', origin: filter.origin }] : [];
    });
  }

  /** Where a class is written, as near as its module's text shows. */
  locate(origin: Origin): Origin {
    const listing = this.listings.get(origin.owner);
    if (!listing?.file) return origin;
    const { text, declared } = this.#modules.text(listing.file.path);
    const name = displayPath(listing.file.path, this.#root);
    const offset = declared.get(listing.name);
    if (offset === undefined) return { source: new Source(name, '') };
    const withoutReturns = (part: string): string => part.replaceAll('\r\n', '\n');
    const source = new Source(name, '', withoutReturns(text));
    return source.at(withoutReturns(text.slice(0, offset)).length, listing.name.length);
  }

  /** Excludes a module that cannot be imported, if the filters exclude each of its exports by name. */
  #excludeFailed(file: ScannedFile): boolean {
    const matchers = [...this.#modules.text(file.path).exports].map((name) =>
      this.#filters.exclude.find((matcher) => matcher.coversClass(name, file)),
    );
    if (!matchers.length || !matchers.every(Boolean)) return false;
    this.excludedModules.set(file.path, { file, filter: matchers[0]!.filter });
    return true;
  }

  #coversSomethingIn(file: ScannedFile, matcher: Matcher): boolean {
    if (!this.excludedModules.has(file.path)) return matcher.coversModule(file);
    return (
      matcher.coversModule(file) ||
      [...this.#modules.text(file.path).exports].some((name) => matcher.coversClass(name, file))
    );
  }

  #moduleExclusion(file: ScannedFile): Filter | undefined {
    const { exclude, only } = this.#filters;
    const excluding = exclude.find((matcher) => matcher.coversModule(file));
    if (excluding || !only.length || only.some((matcher) => matcher.coversModule(file))) return excluding?.filter;
    const names = [...this.#modules.text(file.path).exports];
    return only.some((matcher) => names.some((name) => matcher.coversClass(name, file))) ? undefined : only[0]!.filter;
  }

  #list(value: object, name: string, file: ScannedFile | undefined): void {
    const listing = { value, name, file };
    this.#unindexed.push(listing);
    const known = this.listings.get(value);
    if (known) (this.#repeats.get(value) ?? this.#repeats.set(value, [known]).get(value)!).push(listing);
    // An alias in some index module does not rename a class.
    if (!known || (known.file && known.name !== name && name === (value as { name: string }).name))
      this.listings.set(value, listing);
    const { exclude, only } = this.#filters;
    if ((!exclude.length && !only.length) || typeof value !== 'function' || isAnnotationType(value)) return;
    const filter = this.#classExclusion(listing);
    if (filter) this.excludedClasses.set(value, filter);
  }

  #classExclusion({ value, name, file }: Listing): Filter | undefined {
    const { exclude, only } = this.#filters;
    const covering = [...exclude, ...only].filter((matcher) => matcher.coversClass(name, file));
    for (const matcher of covering) this.#used.add(matcher);
    const excluding = covering.find((matcher) => exclude.includes(matcher));
    if (excluding) return excluding.filter;
    if (file && only.length && !covering.length) return only[0]!.filter;
    // An index module may export again what an excluded module declares.
    for (const module of this.excludedModules.values()) {
      const { text, exports } = this.#modules.text(module.file.path);
      if (exports.has(name) && text.includes(Function.prototype.toString.call(value))) return module.filter;
    }
    return undefined;
  }
}
