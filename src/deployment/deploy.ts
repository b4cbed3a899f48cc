// From definitions to a validated set of beans. No user's bean is constructed here.
import type { EntryContext } from '../merge/context.js';
import { discoveredDefinition, withValues } from '../merge/definition.js';
import type { Memo } from '../model/memo.js';
import type { Pause } from '../model/pause.js';
import type { PlannedBean } from '../plan/bean.js';
import { resolverOf } from '../plan/lookups.js';
import type { Plan } from '../plan/plan.js';
import type { Problems } from '../problems/collector.js';
import { BeanBuilder } from './beans/build.js';
import { discoverBeans, type DiscoverInput } from './discover.js';
import type { Extensions } from './extensions/extensions.js';
import { Weaver } from './resolution/interception.js';
import { isKept, type EarlierDeployment } from './revision/earlier.js';
import { checkAnnotations } from './validation/annotations.js';
import { analyse } from './validation/graph.js';
import { planPassivation } from './validation/passivation.js';
import { warnOfNoEffect } from './validation/no-effect.js';
import { validate } from './validation/validate.js';

/** What deployment starts from. */
export interface DeployInput extends DiscoverInput {
  /** The hot-fix modules in use. A new one may have changed any class. */
  readonly moduleHashes: ReadonlyMap<string, string>;
  readonly storesSessions: boolean;
}

/** The part of a plan that deployment makes. */
export type Deployment = Pick<
  Plan,
  'beans' | 'injectable' | 'interceptors' | 'decorators' | 'observers' | 'contexts' | 'absences' | 'wiring'
>;

/** What deployment keeps from one plan for the next. */
export type DeployMemo = Memo<EarlierDeployment>;

/** Visits some beans and then the inline beans inside them, at any depth. Returns them all. */
function withInline(beans: readonly PlannedBean[], visit: (bean: PlannedBean) => void): PlannedBean[] {
  const all = beans.slice();
  for (let at = 0; at < all.length; at++) {
    const bean = all[at]!;
    visit(bean);
    for (let i = 0; i < bean.injectionPoints.length; i++) {
      const { binding } = bean.injectionPoints[i]!;
      if (binding.kind === 'bean' && binding.bean.host === bean) all.push(binding.bean);
    }
  }
  return all;
}

/**
 * Gives each class's bean its interception, and reports what is wrong with the beans' values, now that they are known
 * to be enabled. Returns the beans with their inline ones, and the interceptors that they name.
 */
function complete(beans: readonly PlannedBean[], weaver: Weaver, problems: Problems): PlannedBean[] {
  const report = ({ definition, owner }: PlannedBean): void => {
    if (definition?.findings.length && !owner) problems.addAll(definition.findings);
  };
  const woven = withInline(beans, (bean) => {
    if (isKept(bean)) return;
    if (bean.kind === 'class') weaver.weave(bean);
    else if (bean.kind === 'producer') weaver.weaveProduct(bean);
    report(bean);
  });
  return woven.concat(withInline([...weaver.direct.values()], report));
}

/** Builds, enables, weaves and validates the beans, and calls the extensions between those steps. */
export async function deploy(
  input: DeployInput,
  extensions: Extensions,
  context: EntryContext,
  memo: DeployMemo,
  pause: Pause,
): Promise<Deployment> {
  const { problems, uncertainTypes, classes, names, annotationRoles } = context;
  const definitions = await extensions.processTypes(input.definitions, { ...input, uncertainTypes }, context);
  await pause();

  // An earlier deployment is of use only while all these are the same.
  const circumstances = {
    code: [classes.version, [...input.moduleHashes]],
    roles: annotationRoles.snapshot,
    extensions: extensions.names,
    enabled: input.enabled,
    storesSessions: input.storesSessions,
  };
  const earlier = extensions.changeBeans || problems.errorCount ? undefined : memo.get(circumstances);
  const discovered = await discoverBeans({ ...input, definitions }, earlier, extensions, context, pause);
  const {
    byDefinition,
    observing,
    observers,
    enabled,
    disabledInterceptors: disabled,
    additions,
    revision,
  } = discovered;
  const injectable = enabled.beans.concat(
    additions.beans.filter(({ alternative, priority }) => !alternative || priority !== undefined),
  );

  const weaver = new Weaver(enabled, context, (type) =>
    problems.attempt(() => {
      const definition =
        definitions.find(({ subject, producer }) => subject === type && !producer) ??
        withValues(discoveredDefinition(classes.decorated(type), names));
      return new BeanBuilder(context).classBean(definition, {
        key: `${definition.key} as interceptor`,
        kind: 'interceptor',
      });
    }),
  );
  const all = complete(injectable.concat(enabled.interceptors, enabled.decorators), weaver, problems);

  await pause();
  const resolver = resolverOf({ injectable, hierarchy: classes.hierarchy });
  const absences = [...input.absences, ...extensions.absences, ...enabled.absences];
  const validation = { ...context, resolver, known: { ...input, absences } };
  const built = revision ? all.filter((bean) => !isKept(bean)) : all;
  validate(built, additions.contexts, validation);
  checkAnnotations(built, extensions.names, validation);
  if (input.storesSessions) planPassivation(built, problems);
  await pause();
  const beans = analyse({ all, built }, resolver, problems, revision?.order(built));
  await pause();
  const { interceptors, decorators } = weaver;
  const problemsBefore = problems.count;
  // Values play no part in these warnings, so a revision has none if the earlier plan had none.
  if (!problems.errorCount && (!revision || revision.earlier.hasWarnings))
    warnOfNoEffect(all, { interceptors, decorators, disabled }, validation);
  const hasWarnings = problems.count > problemsBefore;
  if (!problems.errorCount) await extensions.afterValidation(injectable);

  const wiring = revision?.earlier.wiring ?? Symbol('wiring');
  if (!problems.errorCount && !extensions.changeBeans)
    memo.set(circumstances, {
      beans,
      observers,
      wiring,
      definitions,
      byDefinition,
      observing,
      synthetic: additions.beans,
      hasWarnings,
    });
  return { beans, injectable, interceptors, decorators, observers, contexts: additions.contexts, absences, wiring };
}
