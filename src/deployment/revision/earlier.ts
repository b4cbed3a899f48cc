// What one deployment leaves for the next, and which of its beans that one may take over.
import type { CompiledDefinition } from '../../merge/definition.js';
import type { AnnotatedMember } from '../../model/annotated-type.js';
import { append } from '../../model/lists.js';
import { memberMethod, methodOf, setterName } from '../../model/prototypes.js';
import type { Class } from '../../model/types.js';
import { outermost, type Assignment, type Call, type PlannedBean } from '../../plan/bean.js';
import type { Plan } from '../../plan/plan.js';
import { isAlwaysOn } from '../resolution/enablement.js';
import { isBuiltInScope } from '../validation/validate.js';

/** What a deployment with no error leaves for a later one. */
export interface EarlierDeployment extends Pick<Plan, 'beans' | 'observers' | 'wiring'> {
  readonly definitions: readonly CompiledDefinition[];
  /** For each definition, its bean and its producers. */
  readonly byDefinition: readonly (readonly PlannedBean[])[];
  /** The beans that declare observers, which an extension may since have vetoed. */
  readonly observing: ReadonlySet<PlannedBean>;
  /** The beans that extensions added. */
  readonly synthetic: readonly PlannedBean[];
  /** Whether some binding or decorator has no effect. */
  readonly hasWarnings: boolean;
}

/** What a bean is built from: its definition, or that of its host. A synthetic bean stands for itself. */
type Source = CompiledDefinition | PlannedBean;

/** Whether a bean comes from an earlier plan. Making a plan ends with freezing its beans. */
export function isKept(bean: PlannedBean): boolean {
  return Object.isFrozen(bean);
}

/** The earlier definitions whose beans cannot be kept. A bean refers to those that it uses, and so goes with them. */
export function outdatedIn(
  earlier: EarlierDeployment,
  definitions: readonly CompiledDefinition[],
): ReadonlySet<Source> {
  /** Whether deployment does nothing to a bean that would have to be done for each plan. */
  const isKeepable = (bean: PlannedBean): boolean =>
    isKept(bean) &&
    isAlwaysOn(bean) &&
    isBuiltInScope(bean.scope) &&
    !earlier.observing.has(bean) &&
    !bean.passivation &&
    hasCurrentMethods(bean);

  const outdated = new Set<Source>();
  const declared = new Set<PlannedBean>();
  earlier.definitions.forEach((definition, at) => {
    const beans = earlier.byDefinition[at]!;
    if (definition !== definitions[at] || !beans.every(isKeepable)) outdated.add(definition);
    beans.forEach((bean) => declared.add(bean));
  });
  const users = new Map<Source, Source[]>();
  earlier.beans.forEach((bean) => {
    const source = sourceOf(bean);
    // Extensions make their beans for each plan, and so does weaving, for the classes that `Interceptors` names.
    if (!declared.has(outermost(bean)) || (bean.host && !isKeepable(bean))) outdated.add(source);
    bean.uses.forEach((used) => append(users, sourceOf(used), source));
  });
  for (const source of outdated) users.get(source)?.forEach((user) => outdated.add(user));
  return outdated;
}

function sourceOf(bean: PlannedBean): Source {
  const outer = outermost(bean);
  return outer.definition ?? outer;
}

/** Whether the methods that the container calls for a bean are still those of its class. A stub may have replaced one. */
function hasCurrentMethods(bean: PlannedBean): boolean {
  const { instantiation, disposer, advice, beanClass } = bean;
  const made = (bean.owner ? (bean.element as AnnotatedMember).product : bean.definition?.type)?.class;
  const isOn = (type: Class | undefined, { name, access, method }: Call, holder?: Class): boolean =>
    !method || method === memberMethod(holder ?? type, access?.symbol ?? name, !!holder);
  const isCurrent = (call: Call): boolean => isOn(made, call);
  const hasSetter = ({ name, setter }: Pick<Assignment, 'name' | 'setter'>): boolean =>
    !setter || setter === methodOf(made, setterName(name));
  return (
    (instantiation.kind !== 'method' || isOn(beanClass, instantiation.call, instantiation.holder)) &&
    (typeof disposer !== 'object' || isOn(beanClass, disposer.call, disposer.holder)) &&
    (!advice || Object.values(advice).flat().every(isCurrent)) &&
    bean.calls.every(isCurrent) &&
    bean.postConstruct.every(isCurrent) &&
    bean.preDestroy.every(isCurrent) &&
    bean.assignments.every(hasSetter) &&
    bean.live.every(hasSetter)
  );
}
