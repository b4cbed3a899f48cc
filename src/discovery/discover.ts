// From layers to blueprints: scan, filter, merge, and compile the values.
import path from 'node:path';
import { Requires } from '../annotations/built-in.js';
import { factOf, type Annotated } from '../model/annotated-type.js';
import { isAnnotationType, type AnnotationType } from '../model/annotation.js';
import type { DiscoveryMode, Entry, Filter, Name } from '../model/overlay.js';
import { loadShapeReader } from '../model/shape.js';
import type { Class, TypeRef } from '../model/types.js';
import { Vocabulary } from '../model/vocabulary.js';
import { holds, type Circumstances } from '../overlay/conditions.js';
import type { Layer } from '../overlay/layers.js';
import { isInside, realPath, resolvePath } from '../overlay/paths.js';
import type { Problems } from '../problems/collector.js';
import { ContainerError, fault } from '../problems/errors.js';
import type { Origin } from '../problems/origin.js';
import type { Properties } from '../values/properties.js';
import { toAnnotation } from './annotations.js';
import { toBlueprint } from './blueprint.js';
import { Catalog, type ActiveFilters, type ClassList } from './catalog.js';
import { discoverClasses, warnOfCopies } from './classes.js';
import {
  producersOf,
  productTypes,
  typeClosure,
  typesOf,
  type Absence,
  type Blueprint,
  type Definition,
} from './definition.js';
import { withoutProducer } from './edit.js';
import { toMatcher } from './filters.js';
import { Members } from './members.js';
import { fileState, Merger } from './merge.js';
import { Modules, type ModuleCache, type ModuleSettings } from './modules.js';
import { ExcludedName, Names, TYPE_OR_ANNOTATION, type NameSettings } from './names.js';
import type { MergeTools } from './patch.js';
import { findModules, type ScannedFile } from './scan.js';
import { applySetting } from './set-option.js';

/** The options that discovery reads. */
export interface DiscoverySettings extends ModuleSettings {
  readonly scan: readonly string[];
  readonly classes: ClassList;
  readonly discovery: DiscoveryMode | undefined;
  readonly profiles: readonly string[];
  readonly set: Readonly<Record<string, unknown>>;
  readonly hotfixFolders: readonly string[];
  readonly allowMissing: boolean;
}

/** A class or a stereotype that an overlay enables, and how high that overlay's layer is. */
export interface Enabling {
  readonly subject: TypeRef | AnnotationType;
  readonly origin: Origin;
  readonly rank: number;
}

/** All that the layers say, resolved. */
export interface Discovered {
  readonly blueprints: readonly Blueprint[];
  readonly absences: readonly Absence[];
  readonly alternatives: readonly Enabling[];
  readonly interceptors: readonly Enabling[];
  readonly decorators: readonly Enabling[];
  /** The types whose beans an error has left in doubt. Missing or ambiguous beans of these are not reported. */
  readonly doubts: ReadonlySet<TypeRef | 'everything'>;
  readonly tools: MergeTools;
  readonly catalog: Catalog;
  /** The files that `file()` read. */
  readonly files: ReadonlySet<string>;
  /** The hot-fix modules in use, with the hashes of their content. */
  readonly moduleHashes: ReadonlyMap<string, string>;
}

/** What discovery starts from. */
export interface DiscoveryInput {
  readonly layers: readonly Layer[];
  readonly properties: Properties;
  /** Some entry could not be read and was left out, so a bean may be missing for that reason alone. */
  readonly isIncomplete: boolean;
  /** What extensions have said of annotation types. */
  readonly vocabulary: Vocabulary;
  /** Classes that extensions have added, which overlays may modify like any other. */
  readonly added: readonly Class[];
}

/** Undefined if the scan itself failed, so that nothing further can be judged. */
export async function discover(
  input: DiscoveryInput,
  settings: DiscoverySettings,
  cache: ModuleCache,
  problems: Problems,
): Promise<Discovered | undefined> {
  const { layers } = input;
  const { root, hotfixFolders } = settings;
  const errors = problems.errorCount;
  const modules = new Modules(settings, cache);
  const nameSettings = (catalog: Catalog): NameSettings => ({
    root,
    catalog,
    modules,
    hotfixFolders,
    layers: new Map(layers.map((layer) => [layer.overlay.source, layer])),
  });

  const files = await scannedFiles(input, settings, cache, problems);
  const filters = await activeFilters(
    input,
    settings,
    files,
    nameSettings(new Catalog({ exclude: [], only: [] }, modules, root)),
    problems,
  );
  if (problems.errorCount > errors) return undefined;
  const catalog = new Catalog(filters, modules, root);
  problems.locate = (origin) => catalog.locate(origin);
  await catalog.fill(settings.classes, files, problems);
  if (catalog.incomplete) return undefined;
  catalog.add(input.added);
  warnOfCopies(catalog, root, problems);

  // Known to be needed, so loaded now: finding out in the middle of a merge would cost a second one.
  if (layers.some(({ overlay }) => overlay.entries.some(({ members }) => members.length))) await loadShapeReader();
  const discovered = await modules.settle(() => merge(input, settings, nameSettings(catalog), problems.draft()));
  problems.absorb(discovered.tools.problems);
  return discovered;
}

async function scannedFiles(
  { layers, properties }: DiscoveryInput,
  settings: DiscoverySettings,
  cache: ModuleCache,
  problems: Problems,
): Promise<ScannedFile[]> {
  const { root, scan, hotfixFolders } = settings;
  const found = new Map<string, ScannedFile>();
  const entry = process.argv[1] && realPath(process.argv[1]);
  const isEntry = (file: string): boolean =>
    !!entry &&
    path.parse(file).name === path.parse(entry).name &&
    [realPath(file), realPath(file).replace(/\.\w+$/, '')].includes(entry);
  const places = [
    ...scan.map((text) => ({ text, origin: undefined })),
    ...layers.flatMap(({ overlay }) => overlay.scan.include),
  ];
  for (const { text, origin } of places) {
    try {
      const place = resolvePath(
        origin ? properties.expandText(text, origin) : text,
        origin?.source?.directory ?? root,
        root,
      );
      // Kept from the first plan: a reload takes its code from hot-fixes, not from a build that is half deployed.
      if (!cache.scans.has(place)) {
        const isHot = (file: string): boolean =>
          hotfixFolders.some((folder) => isInside(file, folder) && isInside(folder, place));
        cache.scans.set(
          place,
          (await findModules(place, root, origin)).filter((file) => !isEntry(file.path) && !isHot(file.path)),
        );
      }
      for (const file of cache.scans.get(place)!) if (!found.has(file.path)) found.set(file.path, file);
    } catch (error) {
      problems.add(error, origin);
    }
  }
  return [...found.values()];
}

async function activeFilters(
  { layers, properties }: DiscoveryInput,
  settings: DiscoverySettings,
  files: readonly ScannedFile[],
  nameSettings: NameSettings,
  problems: Problems,
): Promise<ActiveFilters> {
  const { modules } = nameSettings;
  const { classes, profiles, root } = settings;
  // No module has been run yet, so whether a scanned one has a class is read from its text.
  const isInApp = (text: string): boolean => {
    const dot = text.lastIndexOf('.');
    const [folder, name] = [text.slice(0, Math.max(dot, 0)), text.slice(dot + 1)];
    const listed = Array.isArray(classes) ? classes.map((each: { name: string }) => each.name) : Object.keys(classes);
    return (
      listed.includes(text) ||
      files.some((file) => (!folder || file.package === folder) && modules.text(file.path).exports.has(name))
    );
  };
  const { draft, exclude, only } = await modules.settle(() => {
    const names = new Names(nameSettings);
    const draft = problems.draft();
    const circumstances: Circumstances = {
      profiles,
      properties,
      isAvailable: (text, origin) => isInApp(text) || names.isAvailable(text, origin),
    };
    const active = (key: 'exclude' | 'only'): Filter[] =>
      layers
        .flatMap(({ overlay }) => overlay.scan[key])
        .filter(({ when, origin }) => draft.attempt(() => holds(when, circumstances), origin));
    return { draft, exclude: active('exclude'), only: active('only') };
  });
  problems.absorb(draft);
  const matchers = (filters: Filter[]): Promise<ActiveFilters['only']> =>
    Promise.all(filters.map((filter) => toMatcher(filter, root)));
  return { exclude: await matchers(exclude), only: await matchers(only) };
}

function merge(
  input: DiscoveryInput,
  settings: DiscoverySettings,
  nameSettings: NameSettings,
  problems: Problems,
): Discovered {
  const { layers, properties } = input;
  const { catalog, modules } = nameSettings;
  const { root, profiles, allowMissing } = settings;
  const names = new Names(nameSettings);
  const vocabulary = new Vocabulary(input.vocabulary);
  const doubts = new Set<TypeRef | 'everything'>(input.isIncomplete ? ['everything'] : []);
  const tools: MergeTools = {
    names,
    vocabulary,
    properties,
    problems,
    members: new Members(modules),
    onDoubt: () => doubts.add('everything'),
  };
  const merger = new Merger(tools, catalog);
  const circumstances: Circumstances = {
    profiles,
    properties,
    isAvailable: (text, origin) => names.isAvailable(text, origin),
  };

  for (const { name, role, meta } of layers.flatMap(({ overlay }) => overlay.roles)) {
    const defined = problems.attempt(() => {
      const type = names.resolve(name, { noun: 'annotation', accepts: isAnnotationType });
      const current = vocabulary.roleOf(type);
      if (type.targets || (current !== 'plain' && current !== role)) {
        throw fault(
          'DEFINITION',
          `${type.name} has a meaning already. Only one made with annotation() can be given a role.`,
          name.origin,
        );
      }
      vocabulary.define(
        type,
        role,
        meta.map((spec) => toAnnotation(spec, names, properties)),
      );
      return true;
    }, name.origin);
    if (!defined) tools.onDoubt();
  }
  const mode =
    settings.discovery ?? layers.findLast(({ overlay }) => overlay.scan.mode)?.overlay.scan.mode ?? 'annotated';
  discoverClasses(catalog, mode, merger, tools);

  /** Files an entry's failure, unless it only follows from an earlier one, and notes what it leaves in doubt. */
  const fail = (error: unknown, entry: Entry, subject: TypeRef | undefined): void => {
    const isAboutTarget = error instanceof ContainerError && error.code.endsWith('_TARGET');
    if (!(isAboutTarget && (doubts.has('everything') || doubts.has(subject!)))) problems.add(error, entry.origin);
    const meant = subject ?? (entry.subject.kind === 'named' ? names.likely(entry.subject.name) : undefined);
    if (!meant || entry.annotations.length || entry.with) doubts.add('everything');
    for (const type of meant
      ? [...typeClosure(meant), ...merger.absences.flatMap(({ types }) => (types[0] === meant ? types : []))]
      : [])
      doubts.add(type);
    for (const { definition } of meant ? merger.registry.ofType(meant) : [])
      for (const type of typesOf(definition)) doubts.add(type);
  };
  for (const layer of layers) {
    const file = fileState(layer);
    for (const entry of layer.overlay.entries) {
      let subject: TypeRef | undefined;
      try {
        subject = holds(entry.when, circumstances) ? merger.subjectOf(entry) : undefined;
        if (subject) merger.apply(entry, subject, file);
      } catch (error) {
        if (modules.isWaiting(error)) continue;
        fail(error, entry, subject);
      }
    }
  }
  for (const [key, value] of Object.entries(settings.set))
    problems.attempt(() => applySetting(key, value, root, merger, names));

  const enabled = (key: 'alternatives' | 'interceptors' | 'decorators'): Enabling[] =>
    layers.flatMap(({ overlay }, rank) => overlay[key].flatMap((name) => enabling(name, rank, tools)));
  const files = new Set<string>();
  const definitions = merger.registry.all().flatMap((definition) => withRequirements(definition, merger, tools));
  return {
    blueprints: definitions.map((definition) =>
      toBlueprint(definition, tools, { root, profiles, allowMissing, files }),
    ),
    absences: merger.absences,
    alternatives: enabled('alternatives'),
    interceptors: enabled('interceptors'),
    decorators: enabled('decorators'),
    doubts,
    tools,
    catalog,
    files,
    moduleHashes: modules.hashes,
  };
}

function enabling(name: Name, rank: number, { names, problems, onDoubt }: MergeTools): Enabling[] {
  try {
    return [{ subject: names.resolve(name, TYPE_OR_ANNOTATION), origin: name.origin, rank }];
  } catch (error) {
    // An exclusion wins over a list, as it does over an entry.
    if (error instanceof ExcludedName) return [];
    problems.add(error, name.origin);
    onDoubt();
    return [];
  }
}

/** The definition, less whatever `Requires` a module that is not there. */
function withRequirements(definition: Definition, merger: Merger, tools: MergeTools): Definition[] {
  const isMet = (element: Annotated, name: () => string, types: () => TypeRef[]): boolean => {
    const fact = factOf(element, Requires);
    if (!fact) return true;
    const specifiers = fact.value.members.value as string[];
    const missing = specifiers.find(
      (each) => tools.problems.attempt(() => tools.names.isAvailable(each, fact.origin), fact.origin) === false,
    );
    if (missing !== undefined)
      merger.absences.push({
        name: name(),
        types: types(),
        reason: `requires "${missing}", which is not available`,
        origin: fact.origin,
      });
    return missing === undefined;
  };
  if (
    !isMet(
      definition.type,
      () => merger.nameOf({ definition }),
      () => typesOf(definition),
    )
  )
    return [];
  const unmet = producersOf(definition.type).filter(
    (member) =>
      !isMet(
        member,
        () => merger.nameOf({ definition, member }),
        () => productTypes(member),
      ),
  );
  return [unmet.reduce((rest, member) => withoutProducer(rest, member, tools), definition)];
}
