// Merges the linked layers over the classes. This runs once for each plan, and reads no file.
import { producersOf, typeClosure } from '../classes/bean-types.js';
import type { FailedEntry, Linked, LinkedEntry, LinkedLayer } from '../discovery/link/linked.js';
import type { AbsentBean } from '../discovery/scan/catalog.js';
import type { Memo } from '../model/memo.js';
import { mapWithPauses, type Pause } from '../model/pause.js';
import type { TypeRef } from '../model/types.js';
import { ContainerError, fault } from '../problems/errors.js';
import { closest } from '../problems/suggest.js';
import type { EntryContext } from './context.js';
import { typesOf, type MergedDefinition } from './definition.js';
import { discoverClasses } from './entries/discovered-classes.js';
import { fileState, Merger, type MergeState } from './entries/merger.js';
import { applySetting } from './entries/set-option.js';

/** The classes and virtual producers as the layers left them. */
export interface Merged {
  readonly definitions: readonly MergedDefinition[];
  readonly absences: readonly AbsentBean[];
}

/** The classes with the layers under the hot-fixes applied, and what merging them has told the rest of the plan. */
interface Base extends MergeState {
  readonly secretNames: readonly string[];
  /** These have got keys, which are numbered in this order if their names are alike. */
  readonly unexported: readonly TypeRef[];
}

/** What merging keeps from one plan for the next. */
export type MergeMemo = Memo<Base>;

/** Applies every entry in order, and then the `set` option. */
export async function merge(linked: Linked, context: EntryContext, memo: MergeMemo, pause: Pause): Promise<Merged> {
  const { problems, uncertainTypes } = context;
  if (linked.isIncomplete) uncertainTypes.add('everything');
  const baseLayers = linked.layers.filter(({ isHotfix }) => !isHotfix);
  const fixes = linked.layers.filter(({ isHotfix }) => isHotfix);
  const base = await mergeBase({ ...linked, layers: baseLayers }, context, memo, pause);
  const merger = new Merger(linked, context, base);
  await applyLayers(fixes, merger, context, pause);
  for (const setting of linked.settings) {
    try {
      applySetting(setting, merger);
    } catch (error) {
      if (!isAboutTarget(error) || !uncertainTypes.size) problems.add(error, setting.origin);
    }
  }
  problems.addAll(linked.findings);
  if (linked.findings.length) uncertainTypes.add('everything');
  const definitions = merger.registry.all();
  return { definitions, absences: [...stillAbsent(merger.absences, definitions, linked.absences), ...linked.absences] };
}

/** Merges the layers that a hot-fix leaves as they are, or takes them over from an earlier plan. */
async function mergeBase(linked: Linked, context: EntryContext, memo: MergeMemo, pause: Pause): Promise<MergeState> {
  const { names, classes, problems, uncertainTypes } = context;
  const { secrets } = problems;
  const { mode, exclusions, annotationRoles, layers, enabled, introductions } = linked;
  const app = [linked.classes, classes.version, introductions, annotationRoles.snapshot];
  const inputs = [app, mode, exclusions, enabled.alternatives, layers];
  const known = memo.get(inputs);
  if (known) {
    for (const name of known.secretNames) secrets.addName(name);
    for (const type of known.unexported) names.keyOf(type);
    return known;
  }
  const otherEffects = (): number => problems.count + secrets.sightings;
  const before = otherEffects();
  const merger = new Merger(linked, context);
  discoverClasses(linked, merger, context);
  await applyLayers(layers, merger, context, pause);
  const { registry, absences, removed } = merger;
  if (otherEffects() === before && !uncertainTypes.size)
    memo.set(inputs, { registry, absences, removed, secretNames: secrets.known.names, unexported: names.unexported() });
  return merger;
}

async function applyLayers(
  layers: readonly LinkedLayer[],
  merger: Merger,
  { problems, uncertainTypes }: EntryContext,
  pause: Pause,
): Promise<void> {
  const fail = ({ error, origin, likelySubject }: FailedEntry, subject?: TypeRef): void => {
    const isUncertain = uncertainTypes.has('everything') || uncertainTypes.has(subject!);
    if (!isAboutTarget(error) || !isUncertain) problems.add(error, origin);
    for (const type of likelySubject ? relatedTypes(likelySubject, merger) : (['everything'] as const))
      uncertainTypes.add(type);
  };
  for (const layer of layers) {
    const file = fileState(layer);
    const apply = (entry: LinkedLayer['entries'][number]): void => {
      try {
        if ('error' in entry) fail(entry);
        else if (!entry.bean) merger.apply(entry, file);
        else if (!merger.applyByName(entry, entry.bean.name)) fail(withSuggestion(entry.bean, merger));
      } catch (error) {
        if (!(error instanceof ContainerError) || 'error' in entry) throw error;
        const { subject, origin } = entry;
        fail({ error, origin, likelySubject: entry.annotations.length || entry.with ? undefined : subject }, subject);
      }
    };
    await mapWithPauses(layer.entries, apply, pause);
  }
}

/** Whether a bean was not found. Where an earlier entry has failed, that is no second problem. */
function isAboutTarget(error: unknown): boolean {
  return error instanceof ContainerError && error.code.endsWith('_TARGET');
}

/** The problem of a subject that is neither a type nor a bean, with the id or name that was probably meant. */
function withSuggestion({ name, ifUnknown }: NonNullable<LinkedEntry['bean']>, merger: Merger): FailedEntry {
  const { problem, origin, likelySubject } = ifUnknown;
  const names = problem.message.includes('Did you mean')
    ? []
    : merger.registry.targets().flatMap((each) => merger.namesOf(each));
  const likely = closest(name, names);
  const message =
    likely === undefined ? problem.message : `There is no class, token or bean "${name}". Did you mean "${likely}"?`;
  return { error: fault(problem.code, message, problem.origin), origin, likelySubject };
}

/** The types of every bean that an entry about a type could have changed. */
function relatedTypes(type: TypeRef, { absences, registry }: Merger): TypeRef[] {
  return [
    ...typeClosure(type),
    ...absences.flatMap(({ types }) => (types[0] === type ? types : [])),
    ...registry.ofType(type).flatMap(({ definition }) => typesOf(definition)),
  ];
}

/** Leaves out what the scan said of a class that has a bean after all, or whose absence a layer explains. */
function stillAbsent(
  absences: readonly AbsentBean[],
  definitions: readonly MergedDefinition[],
  explained: readonly AbsentBean[],
): readonly AbsentBean[] {
  if (!absences.length) return absences;
  const present = new Set(
    definitions.flatMap(({ subject, type }) => [subject, ...producersOf(type).map((each) => each.type)]),
  );
  for (const { types } of explained) present.add(types[0]);
  return absences.filter(({ types, origin }) => origin || !present.has(types[0]));
}
