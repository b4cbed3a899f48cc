// The pipeline, from options to a plan: read, scan, link, merge, compile, deploy.
import { noteSecretFields } from '../classes/describe.js';
import { link, type LinkInput, type LinkMemo } from '../discovery/link/link.js';
import { ValueLinker } from '../discovery/link/value-linker.js';
import { Modules } from '../discovery/modules/modules.js';
import { AppCache, resolverBeforeScan, scanApp } from '../discovery/scan-app.js';
import type { ScanInput } from '../discovery/scan/scan.js';
import type { TypesSettings } from '../discovery/types/project-types.js';
import type { EntryContext } from '../merge/context.js';
import { merge, type MergeMemo } from '../merge/merge.js';
import { compileDefinitions } from '../merge/values/compile.js';
import { DefinitionCache } from '../merge/values/definition-cache.js';
import { Memo } from '../model/memo.js';
import { NO_PAUSE, type Pause } from '../model/pause.js';
import { profilesNamedIn } from '../overlay/layers/conditions.js';
import { readLayers, type Layer, type LayerSettings, type OverlayCache } from '../overlay/layers/layers.js';
import type { PlannedBean } from '../plan/bean.js';
import { freezePlan } from '../plan/freeze.js';
import type { Plan, PlanResult } from '../plan/plan.js';
import type { Problems } from '../problems/collector.js';
import { guardHeap } from '../problems/heap.js';
import { didYouMean } from '../problems/suggest.js';
import { Properties, type PropertySources } from '../values/properties.js';
import { deploy, type DeployMemo } from './deploy.js';
import type { DeploymentExtension } from './extensions/extension.js';
import { Extensions } from './extensions/extensions.js';
import { FileExtensions } from './extensions/from-files.js';
import { readSettings } from './settings.js';

/** The options that decide a plan, with their defaults filled in. */
export interface PlanSettings
  extends LayerSettings, TypesSettings, Omit<ScanInput, 'layers' | 'properties'>, Pick<LinkInput, 'set' | 'discovery'> {
  readonly extensions: readonly DeploymentExtension[];
  /** A missing property or `file()` is a warning, as when checking without an environment's secrets. */
  readonly allowMissing: boolean;
  readonly sessions?: { readonly store?: unknown };
}

/** Makes plans, and keeps from one to the next what has not changed: files, modules, layers, values and beans. */
export class Planner {
  readonly #overlays: OverlayCache = new Map();
  readonly #app = new AppCache();
  readonly #linked: LinkMemo = new Memo();
  readonly #merged: MergeMemo = new Memo();
  readonly #deployed: DeployMemo = new Memo();
  #definitions: DefinitionCache | undefined;

  readonly fileExtensions = new FileExtensions();
  /** The result of a run that is abandoned. It names the files that were read last, so that they stay watched. */
  #failure: PlanResult = {
    plan: undefined,
    files: [],
    knownProfiles: [],
    reading: { texts: new Map<string, string | undefined>(), unusable: new Set<string>() },
  };

  async plan(settings: PlanSettings, problems: Problems, pause = NO_PAUSE): Promise<PlanResult> {
    const result = await guardHeap(
      () => this.#plan(settings, problems, pause),
      (error) => problems.add(error),
    );
    if (!result) this.#overlays.clear(); // The overlay that was too large must not go on filling the heap.
    return result ?? this.#failure;
  }

  async #plan(given: PlanSettings, problems: Problems, pause: Pause): Promise<PlanResult> {
    const { root } = given;
    const {
      layers,
      usable,
      files: overlayFiles,
      fileProfiles,
      reading,
      profiles,
    } = await readLayers(given, this.#overlays, problems);
    const settings = { ...given, profiles };
    const knownProfiles = [...new Set([...fileProfiles, ...layers.flatMap(({ overlay }) => profilesNamedIn(overlay))])];
    const failure = (this.#failure = { plan: undefined, files: [...overlayFiles], knownProfiles, reading });
    if (!usable) {
      noteSecretFields(Object.values(settings.classes), problems.secrets);
      return failure;
    }
    const isIncomplete = problems.errorCount > 0;

    const sources = propertySources(layers, settings);
    const properties = new Properties(sources, problems.secrets);
    const fileSettings = readSettings(layers, properties, problems, settings.allowMissing);
    const modules = new Modules(settings, this.#app.modules, problems);
    const listed = await this.fileExtensions.load(
      settings.extensions,
      layers,
      resolverBeforeScan({ ...settings, layers }, modules),
      problems,
    );
    if (!listed) return failure;
    const extensions = new Extensions(listed, problems, root);
    const { annotationRoles, added } = await extensions.beforeDiscovery();
    const input = { ...settings, layers, properties, annotationRoles, isIncomplete, extensionNames: extensions.names };
    const app = await scanApp(input, added, modules, this.#app, problems, pause);
    if (!app) return failure;
    await pause();
    const linked = await link(input, app, problems, this.#linked, pause);
    await pause();

    const { names } = app.resolver;
    const context: EntryContext = {
      names,
      classes: app.classes,
      annotationRoles: linked.annotationRoles,
      problems,
      uncertainTypes: new Set(),
    };
    const files = new Set(overlayFiles);
    const linker = new ValueLinker(app, properties);
    const merged = await merge(linked, context, this.#merged, pause);
    await pause();
    this.#definitions = new DefinitionCache(properties, problems.secrets.known.names, this.#definitions);
    const valueContext = { ...settings, ...context, linker, properties, files };
    const compiled = await compileDefinitions(merged, valueContext, this.#definitions, pause);
    const known = { exports: names.exports, excludedExports: app.catalog.excludedExports(), enabled: linked.enabled };
    const moduleHashes = new Map(modules.hashes);
    const deployment = await deploy(
      { ...known, ...compiled, moduleHashes, storesSessions: !!settings.sessions?.store },
      extensions,
      context,
      this.#deployed,
      pause,
    );
    await pause();

    if (!isIncomplete) warnOfUnusedProfiles(profiles, knownProfiles, deployment.beans, problems);

    const result = { ...failure, files: [...files, ...extensions.files, ...modules.hashes.keys()] };
    if (problems.errorCount) return result;
    const plan: Plan = {
      ...known,
      ...deployment,
      declaredTypes: app.classes.declaredTypes,
      hierarchy: app.classes.hierarchy,
      root,
      profiles: [...profiles],
      layers: layers.map(({ kind, overlay, via }) => ({
        kind,
        via,
        source: overlay.source,
        content: overlay.source.text ?? overlay,
      })),
      annotationRoles: linked.annotationRoles.given,
      settings: fileSettings,
      properties: sources,
      secrets: problems.secrets.known,
      moduleHashes,
      warnings: problems.list(),
    };
    return { ...result, plan: await freezePlan(plan, pause) };
  }
}

/** Where placeholders are looked up. A hot-fix's properties win over the environment, and the other layers' do not. */
export function propertySources(layers: readonly Layer[], { properties: option, env }: LayerSettings): PropertySources {
  const written = (hot: boolean): PropertySources['base'] =>
    layers.filter(({ kind }) => (kind === 'hotfix') === hot).map(({ overlay }) => overlay.properties);
  return { hotfix: written(true), option, env, base: written(false) };
}

function warnOfUnusedProfiles(
  active: readonly string[],
  known: readonly string[],
  beans: readonly PlannedBean[],
  problems: Problems,
): void {
  const unused = active.filter((profile) => !known.includes(profile));
  // An expression that reads `profiles` may be asking about any of them.
  if (!unused.length || beans.some(({ nameReferences }) => nameReferences.some(({ name }) => name === 'profiles')))
    return;
  for (const profile of unused)
    problems.warn(
      'UNUSED_PROFILE',
      `The profile "${profile}" is active, and no file or condition is for it.${didYouMean(profile, known)}`,
    );
}
