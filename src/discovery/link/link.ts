// Links the layers: decides their conditions, imports the modules that they name, and resolves their names.
import { blankType, type AnnotatedType } from '../../model/annotated-type.js';
import { AnnotationRoles } from '../../model/annotation-roles.js';
import { isAnnotationType, type Annotation } from '../../model/annotation.js';
import { CLASS, FUNCTION, TYPE, TYPE_OR_ANNOTATION } from '../../model/kinds.js';
import { EMPTY } from '../../model/lists.js';
import type { Memo } from '../../model/memo.js';
import { typeText, type DiscoveryMode, type Entry, type RoleSpec } from '../../model/overlay.js';
import type { Pause } from '../../model/pause.js';
import type { TypeRef } from '../../model/types.js';
import { holds, type Circumstances } from '../../overlay/layers/conditions.js';
import type { Layer } from '../../overlay/layers/layers.js';
import type { Problems } from '../../problems/collector.js';
import { ContainerError, fault, originOf } from '../../problems/errors.js';
import { reserveHeap } from '../../problems/heap.js';
import { describeOrigin, Source, type Origin } from '../../problems/origin.js';
import type { Properties } from '../../values/properties.js';
import { ExcludedName } from '../names/name-resolver.js';
import type { AbsentBean } from '../scan/catalog.js';
import { linkAnnotation } from './annotations.js';
import type { App } from '../names/app.js';
import { LayerCache, type KeptLayer, type LayerOutcome } from './layer-cache.js';
import { PatchLinker } from './link-patch.js';
import type { EnabledType, EnabledTypes, FailedEntry, Linked, LinkedEntry, LinkedSetting } from './linked.js';
import { asObserverBean } from './observers.js';
import { TargetClasses } from './target-classes.js';

/** What is linked. */
export interface LinkInput {
  readonly root: string;
  readonly layers: readonly Layer[];
  readonly profiles: readonly string[];
  readonly properties: Properties;
  readonly set: Readonly<Record<string, unknown>>;
  readonly discovery: DiscoveryMode | undefined;
  /** The roles that extensions have given to annotation types. */
  readonly annotationRoles: AnnotationRoles;
  readonly extensionNames: readonly (string | undefined)[];
  /** Some entry could not be read, and was left out. */
  readonly isIncomplete: boolean;
}

/** What linking keeps from one plan for the next. */
export type LinkMemo = Memo<readonly KeptLayer[]>;

/** Links the layers in order, so that modules run in the order of the entries that name them. */
export function link(input: LinkInput, app: App, problems: Problems, memo: LinkMemo, pause: Pause): Promise<Linked> {
  return new Linker(input, app, problems, pause).link(memo);
}

/** Which scanned classes are beans: as the option says, or else the last layer that says anything. */
export function discoveryMode(option: DiscoveryMode | undefined, layers: readonly Layer[]): DiscoveryMode {
  return option ?? layers.findLast(({ overlay }) => overlay.scan.mode)?.overlay.scan.mode ?? 'annotated';
}

/** The reason for the absence of a bean whose entry an exclusion drops. */
export function droppedByExclusion({ action, origin }: Pick<Entry, 'action' | 'origin'>): string {
  return `is excluded, which also drops the "${action}" at ${describeOrigin(origin)}`;
}

function addsBean({ action }: Pick<Entry, 'action'>): boolean {
  return action === 'add' || action === 'produce';
}

class Linker {
  readonly #input: LinkInput;
  readonly #app: App;
  readonly #problems: Problems;
  readonly #circumstances: Circumstances;
  readonly #pause: Pause;
  /** These two gather what the layer that is being linked adds. */
  #absences: AbsentBean[] = [];
  #effective: LinkedEntry[] = [];
  /** The types that an earlier entry has made a bean of. An exclusion does not drop later entries about those. */
  readonly #made = new Set<TypeRef>();
  #targets!: TargetClasses;

  constructor(input: LinkInput, app: App, problems: Problems, pause: Pause) {
    this.#pause = pause;
    this.#input = input;
    this.#app = app;
    this.#problems = problems;
    const { profiles, properties } = input;
    this.#circumstances = { profiles, properties, isAvailable: (text, at) => app.resolver.isAvailable(text, at) };
  }

  async link(memo: LinkMemo): Promise<Linked> {
    const { layers, set, discovery, profiles, properties } = this.#input;
    const { catalog, resolver, classes: descriptions } = this.#app;
    const errors = this.#problems.errorCount;
    const annotationRoles = new AnnotationRoles(this.#input.annotationRoles.given);
    for (const role of layers.flatMap(({ overlay }) => overlay.roles)) await this.#defineRole(role, annotationRoles);
    const mode = discoveryMode(discovery, layers);
    const components = layers.some(({ overlay }) => overlay.seam)
      ? await (
          await import('../components/resolve-components.js')
        ).resolveComponents({ ...this.#input, annotationRoles, mode }, this.#app, this.#problems)
      : undefined;
    const isIncomplete = this.#input.isIncomplete || this.#problems.errorCount > errors;

    const classes = catalog.classes();
    this.#targets = new TargetClasses(classes, descriptions, resolver.names);
    const inputs = [catalog, profiles, [...resolver.introductions]];
    const cache = new LayerCache(memo.get(inputs) ?? EMPTY, this.#app, properties, this.#problems);
    const outcomes: LayerOutcome[] = [];
    for (const layer of layers) {
      const written = components?.entries.get(layer.overlay) ?? layer.overlay.entries;
      const known = cache.find(layer, written);
      known?.effective.forEach((entry) => this.#note(entry));
      outcomes.push(known ?? (await cache.link(layer, written, () => this.#layer(layer, written))));
    }
    memo.set(inputs, cache.kept);
    const settings: LinkedSetting[] = [];
    for (const [key, value] of Object.entries(set))
      if (value !== undefined) settings.push(await this.#setting(key, value));
    const listProblems = this.#problems.draft();
    const enabled: EnabledTypes = {
      alternatives: await this.#enabled('alternatives', listProblems),
      interceptors: await this.#enabled('interceptors', listProblems),
      decorators: await this.#enabled('decorators', listProblems),
    };
    return {
      classes,
      mode,
      exclusions: new Map([...resolver.excludedClasses].map(([type, { origin }]) => [type, origin])),
      introductions: [...resolver.introductions],
      annotationRoles,
      layers: outcomes.map(({ linked }) => linked),
      settings,
      enabled,
      absences: [
        ...outcomes.flatMap(({ absences }) => absences),
        ...(components?.absences ?? EMPTY),
        ...catalog.excludedBeans(),
      ],
      isIncomplete,
      findings: listProblems.findings,
    };
  }

  /** Makes a plain annotation a qualifier, an interceptor binding or a stereotype. */
  async #defineRole({ name, role, meta }: RoleSpec, roles: AnnotationRoles): Promise<void> {
    const { resolver } = this.#app;
    try {
      const type = await resolver.resolve(name, { noun: 'annotation', accepts: isAnnotationType });
      if (!roles.canDefine(type, role)) {
        const message = `${type.name} has a meaning already. Only one made with annotation() can be given a role.`;
        throw fault('DEFINITION', message, name.origin);
      }
      const implied: Annotation[] = [];
      for (const spec of meta) implied.push(await linkAnnotation(spec, resolver, this.#input.properties));
      roles.define(type, role, implied);
    } catch (error) {
      this.#problems.add(error, name.origin);
    }
  }

  async #layer({ overlay, kind }: Layer, written: readonly Entry[]): Promise<LayerOutcome> {
    const entries: (LinkedEntry | FailedEntry)[] = [];
    [this.#absences, this.#effective] = [[], []];
    for (const entry of written) {
      const turn = this.#pause();
      if (turn) await turn;
      reserveHeap(1000, entry.origin);
      let subject: TypeRef | undefined;
      try {
        if (entry.when && !(await holds(entry.when, this.#circumstances))) continue;
        const found = await this.#subjectOf(entry);
        if (found instanceof ContainerError) entries.push(await this.#entryByName(entry, found));
        else if (found) entries.push(await this.#entry(entry, (subject = found)));
      } catch (error) {
        if (!(error instanceof ContainerError)) throw error;
        entries.push(this.#failed(entry, error, subject));
      }
    }
    const repeatsMakeBeans = overlay.repeatsMakeBeans && kind === 'base';
    const linked = { name: overlay.source.name, isHotfix: kind === 'hotfix', repeatsMakeBeans, entries };
    return { linked, effective: this.#effective, absences: this.#absences };
  }

  #failed(entry: Entry, error: ContainerError, subject?: TypeRef): FailedEntry {
    subject ??= entry.subject.kind === 'named' ? this.#app.resolver.likely(entry.subject.name) : undefined;
    const mayAffectOthers = entry.annotations.length > 0 || entry.with;
    return { error, origin: entry.origin, likelySubject: mayAffectOthers ? undefined : subject };
  }

  /** An entry whose subject is no type. Only the merge can tell whether it is a bean's id, name or key. */
  async #entryByName(entry: Entry, error: ContainerError): Promise<LinkedEntry> {
    const name = typeText(entry.subject);
    const linked = await this.#entry(entry, this.#targets.typeCalled(name) ?? Object);
    const { origin, likelySubject } = this.#failed(entry, error);
    const problem = { code: error.code, message: error.message, origin: originOf(error) };
    return { ...linked, bean: { name, ifUnknown: { problem, origin, likelySubject } } };
  }

  /** The type that an entry is about, or why there is none. Undefined if its module is excluded, which drops the entry. */
  async #subjectOf(entry: Entry): Promise<TypeRef | ContainerError | undefined> {
    const { resolver } = this.#app;
    const { action, subject } = entry;
    if (entry.isByName)
      return fault(
        'NO_TARGET',
        `No bean is named "${typeText(subject)}". Correct the name, or give the component a class.`,
        entry.origin,
      );
    if (subject.kind !== 'named' || action === 'produce' || action === 'observe') return resolver.type(subject);
    if (action === 'add') return resolver.resolve(subject.name, CLASS, { despiteExclusion: true });
    try {
      return await resolver.resolve(subject.name, TYPE);
    } catch (error) {
      if (!(error instanceof ContainerError) || error.code !== 'UNKNOWN_TYPE') throw error;
      if (!(error instanceof ExcludedName)) return error;
      const name = typeText(subject, ({ local }) => local);
      this.#absences.push({ name, types: [], reason: droppedByExclusion(entry), origin: error.filter.origin });
      return undefined;
    }
  }

  async #entry(entry: Entry, subject: TypeRef, makesBean = true): Promise<LinkedEntry> {
    const { resolver } = this.#app;
    if (entry.action === 'observe')
      return asObserverBean(await this.#entry({ ...entry, action: 'produce' }, subject, false));
    const { action, origin, id, target, value, dispose, decorators, reason } = entry;
    const isNew = addsBean(entry);
    const head = {
      action,
      subject,
      origin,
      id,
      target,
      value,
      dispose,
      decorators,
      reason,
      isConditional: !!entry.when,
    };
    // The merge will drop this entry, so the modules that it names must not run.
    if (!isNew && !id && !target && resolver.excludedClasses.has(subject) && !this.#made.has(subject))
      return { ...head, annotations: EMPTY, without: EMPTY, members: EMPTY, calls: EMPTY };

    const substitute = entry.with && (await resolver.resolve(entry.with, CLASS, { despiteExclusion: true }));
    const factory = entry.factory && {
      value: await resolver.resolve(entry.factory, FUNCTION),
      origin: entry.factory.origin,
    };
    const patchTarget = {
      id: id?.text,
      classes: () => this.#classesFor(substitute ?? subject, isNew || !!substitute, origin),
      isCreated: (name: string) => this.#targets.isCreated(name),
    };
    const patch = await new PatchLinker(resolver, this.#input.properties, patchTarget, this.#problems).link(entry);
    const linked = Object.assign(patch, head, { with: substitute, factory });
    if (!makesBean) return linked;
    this.#effective.push(linked);
    this.#note(linked);
    return linked;
  }

  /** Takes account of an entry, for the entries after it. */
  #note(entry: LinkedEntry): void {
    if (addsBean(entry) || entry.with) this.#made.add(entry.with ?? entry.subject);
    this.#targets.note(entry);
  }

  *#classesFor(type: TypeRef, isExact: boolean, origin: Origin): Iterable<AnnotatedType> {
    if (isExact) return yield this.#app.classes.product(type, origin);
    let found = false;
    for (const each of this.#targets.of(type)) {
      found = true;
      yield each;
    }
    // A product whose type is a token has no class, so any field may exist on it.
    if (!found || (typeof type !== 'function' && this.#made.has(type))) yield blankType(undefined, origin);
  }

  /** An id or a class's name may have dots in it too, so a key has several readings. */
  async #setting(key: string, value: unknown): Promise<LinkedSetting> {
    const { resolver } = this.#app;
    const origin: Origin = { source: new Source('set', this.#input.root), label: `set ${key}` };
    const steps = key.split('.');
    const readings: LinkedSetting['readings'][number][] = [];
    for (let length = steps.length - 1; length > 0; length--) {
      const name = steps.slice(0, length).join('.');
      let type: TypeRef | ContainerError | undefined;
      try {
        if (/^[\p{ID_Continue}$.]*[\p{ID_Continue}$]$|#./u.test(name))
          type = await resolver.find(resolver.parse(name, origin), TYPE);
      } catch (error) {
        if (!(error instanceof ContainerError)) throw error;
        type = error;
      }
      readings.push({ name, type, path: steps.slice(length) });
    }
    return { key, value, origin, readings };
  }

  async #enabled(list: keyof EnabledTypes, problems: Problems): Promise<EnabledType[]> {
    const enabled: EnabledType[] = [];
    for (const [rank, { overlay }] of this.#input.layers.entries()) {
      for (const name of overlay[list]) {
        try {
          enabled.push({
            subject: await this.#app.resolver.resolve(name, TYPE_OR_ANNOTATION),
            origin: name.origin,
            rank,
          });
        } catch (error) {
          // An exclusion wins over a list, as it does over an entry.
          if (!(error instanceof ExcludedName)) problems.add(error, name.origin);
        }
      }
    }
    return enabled;
  }
}
