// The first half of deployment: which beans there are. They are built and enabled, and the extensions add theirs.
import type { EnabledTypes } from '../discovery/link/linked.js';
import type { EntryContext } from '../merge/context.js';
import type { CompiledDefinition } from '../merge/definition.js';
import { mapWithPauses, type Pause } from '../model/pause.js';
import type { PlannedBean } from '../plan/bean.js';
import type { Absences } from '../plan/diagnosis.js';
import { keyed } from '../plan/lookups.js';
import { BeanBuilder } from './beans/build.js';
import type { Additions, Extensions } from './extensions/extensions.js';
import { enable, type Enabled } from './resolution/enablement.js';
import { Specialisations } from './resolution/specialisation.js';
import { isKept, type EarlierDeployment } from './revision/earlier.js';
import { Revision } from './revision/revision.js';

/** The definitions as the extensions left them, and what the overlays enable. */
export interface DiscoverInput extends Absences {
  readonly definitions: readonly CompiledDefinition[];
  readonly enabled: EnabledTypes;
}

/** The beans of a deployment, not yet bound to each other. */
export interface DiscoveredBeans extends Pick<EarlierDeployment, 'byDefinition' | 'observing' | 'observers'> {
  readonly enabled: Enabled;
  readonly disabledInterceptors: readonly PlannedBean[];
  readonly additions: Additions;
  /** Set if some of the beans are those of the earlier deployment, and so are bound already. */
  readonly revision: Revision | undefined;
}

/** Builds and enables the beans, and calls the extensions. It takes over what it can of an `earlier` deployment. */
export async function discoverBeans(
  input: DiscoverInput,
  earlier: EarlierDeployment | undefined,
  extensions: Extensions,
  context: EntryContext,
  pause: Pause,
): Promise<DiscoveredBeans> {
  const { problems, uncertainTypes } = context;
  const enablement = { ...input, uncertainTypes };
  const { build } = new BeanBuilder(context);
  const errors = problems.errorCount;
  const revision = earlier && (await Revision.of(earlier, input.definitions, build, pause));
  const byDefinition = revision?.byDefinition ?? (await mapWithPauses(input.definitions, build, pause));
  const declared = byDefinition.flat();
  const observing = new Set(declared.filter(({ observers }) => observers.length));
  await pause();
  const specialisations = new Specialisations(declared, context);
  const unvetoed = await extensions.processAttributes(declared, specialisations, enablement);
  // A producer with no type may be the very bean that something else is missing.
  if (problems.errorCount > errors && unvetoed.some(({ types }) => !types.length)) uncertainTypes.add('everything');
  const enabled = enable(unvetoed, specialisations, enablement, context);
  const { beans, interceptors, decorators } = enabled;
  const disabledInterceptors = unvetoed.filter((bean) => bean.kind === 'interceptor' && !interceptors.includes(bean));
  await pause();
  const additions = await extensions.afterDiscovery(beans.concat(interceptors, decorators), context);
  if (extensions.failed) uncertainTypes.add('everything');
  const observers = beans
    .filter((bean) => bean.observers.length)
    .flatMap((bean) => bean.observers)
    .concat(additions.observers)
    .sort((a, b) => a.priority - b.priority);
  await pause();

  let discovered: DiscoveredBeans = {
    byDefinition,
    observing,
    observers,
    enabled,
    disabledInterceptors,
    additions,
    revision,
  };
  if (revision && !revision.allows(additions.beans, observers))
    discovered = withSuccessors(discovered, await revision.abandon(build, pause));
  rebindInvokers(discovered);
  return discovered;
}

function withSuccessors(discovered: DiscoveredBeans, successorOf: (bean: PlannedBean) => PlannedBean): DiscoveredBeans {
  const { byDefinition, enabled } = discovered;
  const { beans, interceptors, decorators } = enabled;
  return {
    ...discovered,
    byDefinition: byDefinition.map((group) => group.map(successorOf)),
    enabled: {
      ...enabled,
      beans: beans.map(successorOf),
      interceptors: interceptors.map(successorOf),
      decorators: decorators.map(successorOf),
    },
    revision: undefined,
  };
}

/** An extension names the bean of an invoker by a view, which may be older than this deployment's bean of that key. */
function rebindInvokers({ additions, enabled }: DiscoveredBeans): void {
  let byKey: ReadonlyMap<string, PlannedBean> | undefined;
  for (const point of additions.beans.flatMap(({ injectionPoints }) => injectionPoints)) {
    const { binding } = point;
    if (binding.kind !== 'bean' || !isKept(binding.bean)) continue;
    byKey ??= keyed(enabled.beans);
    point.binding = { kind: 'bean', bean: byKey.get(binding.bean.key) ?? binding.bean };
  }
}
