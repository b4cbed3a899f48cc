// The project's classes with no entry applied, so that they can be had while the overlays have errors.
import type { Settings } from '../container/options.js';
import { propertySources } from '../deployment/planner.js';
import type { App } from '../discovery/names/app.js';
import { link } from '../discovery/link/link.js';
import { Modules } from '../discovery/modules/modules.js';
import { AppCache, scanApp } from '../discovery/scan-app.js';
import type { EntryContext } from '../merge/context.js';
import { merge } from '../merge/merge.js';
import { AnnotationRoles } from '../model/annotation-roles.js';
import { emptyOverlay, type Overlay } from '../model/overlay.js';
import { Memo } from '../model/memo.js';
import { NO_PAUSE } from '../model/pause.js';
import type { TypeRef } from '../model/types.js';
import { readLayers, type Layer } from '../overlay/layers/layers.js';
import { activeProfiles } from '../overlay/layers/profiles.js';
import { isOverlaySource } from '../overlay/layers/source.js';
import { Problems } from '../problems/collector.js';
import { Properties } from '../values/properties.js';

/** What can be read of a project's overlay files. */
export interface ProjectOverlays {
  /** The base files, and those of the active profiles. */
  readonly active: readonly Overlay[];
  /** The same, with the files of every profile. */
  readonly all: readonly Overlay[];
}

/** Reads the overlay files, passing over their errors. Neither hot-fixes nor other sources are consulted. */
export async function projectOverlays(settings: Settings): Promise<ProjectOverlays> {
  const config = settings.config?.filter((item) => !isOverlaySource(item));
  const read = (profiles: readonly string[]): ReturnType<typeof readLayers> =>
    readLayers({ ...settings, config, profiles, hotfix: [] }, new Map(), new Problems());
  const active = await read(settings.profiles);
  const all = active.fileProfiles.size ? await read([...active.fileProfiles]) : active;
  return { active: active.layers.map(({ overlay }) => overlay), all: all.layers.map(({ overlay }) => overlay) };
}

/** A project's classes, before any entry is applied. */
export interface Survey extends App {
  /** The classes that are beans. */
  readonly beans: ReadonlySet<TypeRef>;
}

/** Scans the project as its overlays' `scan` sections say. Throws a `DeploymentError` if the scan itself fails. */
export async function survey(settings: Settings, overlays: readonly Overlay[]): Promise<Survey> {
  const problems = new Problems();
  const layers = overlays.map(({ source, namespaces, scan, properties }): Layer => ({
    kind: 'base',
    policy: 'code',
    overlay: { ...emptyOverlay(source), namespaces, scan, properties },
  }));
  const properties = new Properties(propertySources(layers, settings), problems.secrets);
  const annotationRoles = new AnnotationRoles();
  const profiles = activeProfiles(settings.profiles, overlays, problems);
  const input = {
    ...settings,
    profiles,
    layers,
    properties,
    annotationRoles,
    set: {},
    isIncomplete: false,
    extensionNames: [],
  };
  const cache = new AppCache();
  const app = await scanApp(input, [], new Modules(settings, cache.modules, problems), cache, problems, NO_PAUSE);
  if (!app) throw problems.toError();
  const context: EntryContext = {
    ...app,
    names: app.resolver.names,
    annotationRoles,
    problems,
    uncertainTypes: new Set(),
  };
  const linked = await link(input, app, problems, new Memo(), NO_PAUSE);
  const { definitions } = await merge(linked, context, new Memo(), NO_PAUSE);
  return { ...app, beans: new Set(definitions.map(({ subject }) => subject)) };
}
