// Keeps linked layers from one plan to the next, so that a reload links only the first that changed and those after it.
import type { Entry } from '../../model/overlay.js';
import { isSameData } from '../../model/same-data.js';
import type { Layer } from '../../overlay/layers/layers.js';
import type { Problems } from '../../problems/collector.js';
import type { Properties } from '../../values/properties.js';
import type { App } from '../names/app.js';
import type { Introduction } from '../names/name-resolver.js';
import type { AbsentBean } from '../scan/catalog.js';
import type { LinkedEntry, LinkedLayer } from './linked.js';

/** A linked layer, and what it adds to all that the layers after it are linked against. */
export interface LayerOutcome {
  readonly linked: LinkedLayer;
  /** The entries that make or change a bean. */
  readonly effective: readonly LinkedEntry[];
  readonly absences: readonly AbsentBean[];
}

/** A layer that a later plan may take over, and what it was linked from. */
export interface KeptLayer extends LayerOutcome, Pick<Layer, 'kind' | 'policy'> {
  readonly written: readonly Entry[];
  readonly introductions: readonly Introduction[];
  /** Undefined if it does not depend on them. */
  readonly properties: unknown;
}

/** Takes a plan's layers in order. Each is linked against those before it, so after one has changed, none is kept. */
export class LayerCache {
  /** The first layers of this plan, as far as each depends on nothing but its text, the app and the properties. */
  readonly kept: KeptLayer[] = [];
  #earlier: readonly KeptLayer[];
  #isKeeping = true;
  readonly #app: App;
  readonly #properties: Properties;
  readonly #problems: Problems;

  constructor(earlier: readonly KeptLayer[], app: App, properties: Properties, problems: Problems) {
    this.#earlier = earlier;
    this.#app = app;
    this.#properties = properties;
    this.#problems = problems;
  }

  /** The next layer as an earlier plan linked it, if nothing has changed. Its names are introduced again. */
  find({ kind, policy }: Layer, written: readonly Entry[]): LayerOutcome | undefined {
    const known = this.#earlier[this.kept.length];
    const isSame = known?.written === written && known.kind === kind && known.policy === policy;
    if (!isSame || (known.properties && !isSameData(known.properties, this.#properties.snapshot))) return undefined;
    for (const each of known.introductions) this.#app.resolver.introduce(each);
    this.kept.push(known);
    return known;
  }

  /** Links the next layer, and keeps the outcome if a later plan may use it. */
  async link(
    { kind, policy }: Layer,
    written: readonly Entry[],
    work: () => Promise<LayerOutcome>,
  ): Promise<LayerOutcome> {
    const { modules, resolver } = this.#app;
    const otherEffects = (): number => modules.volatileReads + this.#problems.count + this.#problems.secrets.sightings;
    const [effects, lookUps, introduced] = [otherEffects(), this.#properties.lookUps, resolver.introductions.length];
    this.#earlier = [];
    const outcome = await work();
    this.#isKeeping &&= otherEffects() === effects && !outcome.linked.entries.some(hasProblem);
    // A condition may read the environment without asking for a property.
    const readsProperties = this.#properties.lookUps > lookUps || written.some(({ when }) => when);
    const properties = readsProperties ? this.#properties.snapshot : undefined;
    const introductions = resolver.introductions.slice(introduced);
    if (this.#isKeeping) this.kept.push({ ...outcome, kind, policy, written, introductions, properties });
    return outcome;
  }
}

function hasProblem(entry: LinkedLayer['entries'][number]): boolean {
  return 'error' in entry || !!entry.findings?.length;
}
