// Lets a plan take over the beans of an earlier one, where a change of values has left the wiring as it was.
import type { CompiledDefinition } from '../../merge/definition.js';
import { mapWithPauses, type Pause } from '../../model/pause.js';
import type { Observer, PlannedBean } from '../../plan/bean.js';
import { keyed } from '../../plan/lookups.js';
import { shareViews } from '../../plan/views.js';
import { isKept, outdatedIn, type EarlierDeployment } from './earlier.js';
import { haveSameOutlines, hearSameEvents } from './outline.js';

/** Gives a definition's bean and its producers. */
type Build = (definition: CompiledDefinition) => readonly PlannedBean[];

/**
 * A deployment that differs from an earlier one in values alone. Every look-up has the same answer in both, so the
 * beans keep their order, and only those that a change reaches are built and checked again.
 */
export class Revision {
  readonly earlier: EarlierDeployment;
  readonly byDefinition: EarlierDeployment['byDefinition'];

  private constructor(earlier: EarlierDeployment, byDefinition: Revision['byDefinition']) {
    this.earlier = earlier;
    this.byDefinition = byDefinition;
  }

  /** Builds the definitions that have changed, and those that use their beans. Undefined if the wiring differs. */
  static async of(
    earlier: EarlierDeployment,
    definitions: readonly CompiledDefinition[],
    build: Build,
    pause: Pause,
  ): Promise<Revision | undefined> {
    if (definitions.length !== earlier.definitions.length) return undefined;
    const outdated = outdatedIn(earlier, definitions);
    const byDefinition = [...earlier.byDefinition];
    for (let at = 0; at < definitions.length; at++) {
      if (!outdated.has(earlier.definitions[at]!)) continue;
      await pause();
      byDefinition[at] = build(definitions[at]!);
      if (!haveSameOutlines(earlier.byDefinition[at]!, byDefinition[at]!)) return undefined;
    }
    return new Revision(earlier, byDefinition);
  }

  /** Whether the extensions have left beans and observers like the earlier ones. If not, the wiring differs after all. */
  allows(synthetic: readonly PlannedBean[], observers: readonly Observer[]): boolean {
    return haveSameOutlines(this.earlier.synthetic, synthetic) && hearSameEvents(this.earlier.observers, observers);
  }

  /**
   * Builds the kept beans too, and gives the function that leads from a bean to the one that now stands in its place.
   * The extensions have seen the kept beans, so each successor gets the same view.
   */
  async abandon(build: Build, pause: Pause): Promise<(bean: PlannedBean) => PlannedBean> {
    const successors = new Map<PlannedBean, PlannedBean>();
    const rebuild = (kept: readonly PlannedBean[]): void =>
      build(kept[0]!.definition!).forEach((bean, at) => successors.set(kept[at]!, bean));
    await mapWithPauses(
      this.byDefinition.filter((beans) => beans.some(isKept)),
      rebuild,
      pause,
    );
    successors.forEach((bean, kept) => shareViews(kept, bean));
    return (bean) => successors.get(bean) ?? bean;
  }

  /** All the beans, with these in the places of those that they succeed. */
  order(built: readonly PlannedBean[]): PlannedBean[] {
    const byKey = keyed(built);
    return this.earlier.beans.map((old, index) => {
      const bean = byKey.get(old.key);
      return bean ? Object.assign(bean, { index }) : old;
    });
  }
}
