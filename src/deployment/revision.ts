// Lets a plan take over the beans of an earlier one, where a change of values has left the wiring as it was.
import type { CompiledDefinition } from '../merge/definition.js';
import type { AnnotatedMember } from '../model/annotated-type.js';
import { annotationKey } from '../model/annotation.js';
import { append } from '../model/lists.js';
import { isSameData } from '../model/same-data.js';
import { outermost, type PlannedBean, type PlannedPoint } from '../plan/bean.js';
import type { Plan } from '../plan/plan.js';
import { isAlwaysOn } from './resolution/enablement.js';
import { isBuiltInScope } from './validation/validate.js';

/** What a deployment with no error leaves for a later one. */
export interface EarlierDeployment extends Pick<Plan, 'beans' | 'wiring'> {
  readonly definitions: readonly CompiledDefinition[];
  /** For each definition, its bean and its producers. */
  readonly declared: readonly (readonly PlannedBean[])[];
  /** The beans that extensions added. */
  readonly synthetic: readonly PlannedBean[];
  /** Whether some binding or decorator has no effect. */
  readonly hasWarnings: boolean;
}

/** Thrown when the wiring proves to differ too late to build the other beans. The plan has to be made anew. */
export class Rewired extends Error {}

/**
 * A deployment that differs from an earlier one in values alone. Every look-up has the same answer in both, so the
 * beans keep their order, and only those that a change reaches are built and checked again.
 */
export class Revision {
  readonly earlier: EarlierDeployment;
  /** For each definition, its bean and its producers. */
  readonly declared: readonly (readonly PlannedBean[])[];

  private constructor(earlier: EarlierDeployment, declared: Revision['declared']) {
    this.earlier = earlier;
    this.declared = declared;
  }

  /** Builds the definitions that have changed, and those that use their beans. Undefined if the wiring differs. */
  static of(
    earlier: EarlierDeployment,
    definitions: readonly CompiledDefinition[],
    build: (definition: CompiledDefinition) => readonly PlannedBean[],
  ): Revision | undefined {
    if (definitions.length !== earlier.definitions.length) return undefined;
    const outdated = outdatedIn(earlier, definitions);
    const declared = [...earlier.declared];
    for (let at = 0; at < declared.length; at++) {
      if (!outdated.has(earlier.definitions[at])) continue;
      declared[at] = build(definitions[at]!);
      if (!haveSameOutlines(earlier.declared[at]!, declared[at]!)) return undefined;
    }
    return new Revision(earlier, declared);
  }

  /** Throws `Rewired` unless the extensions have added beans like the earlier ones. */
  requireSameAdditions(synthetic: readonly PlannedBean[]): void {
    if (!haveSameOutlines(this.earlier.synthetic, synthetic)) throw new Rewired();
  }

  /** All the beans, with these in the places of those that they succeed. */
  order(built: readonly PlannedBean[]): PlannedBean[] {
    const byKey = new Map(built.map((bean) => [bean.key, bean]));
    return this.earlier.beans.map((old, index) => {
      const bean = byKey.get(old.key);
      return bean ? Object.assign(bean, { index }) : old;
    });
  }
}

/** Whether a bean is taken over from an earlier plan. It was frozen with that plan. */
export function isKept(bean: PlannedBean): boolean {
  return Object.isFrozen(bean);
}

/** Whether deployment does nothing to a bean that would have to be done for each plan. */
function isKeepable(bean: PlannedBean): boolean {
  return isKept(bean) && isAlwaysOn(bean) && isBuiltInScope(bean.scope) && !bean.observers.length && !bean.passivation;
}

/** The earlier definitions whose beans cannot be kept. A bean refers to those that it uses, and so goes with them. */
function outdatedIn(earlier: EarlierDeployment, definitions: readonly CompiledDefinition[]): ReadonlySet<unknown> {
  const outdated = new Set<unknown>();
  const declared = new Set<PlannedBean>();
  earlier.definitions.forEach((definition, at) => {
    const beans = earlier.declared[at]!;
    if (definition !== definitions[at] || !beans.every(isKeepable)) outdated.add(definition);
    beans.forEach((bean) => declared.add(bean));
  });
  const users = new Map<unknown, unknown[]>();
  earlier.beans.forEach((bean) => {
    const source = sourceOf(bean);
    // Extensions make their beans for each plan, and so does weaving, for the classes that `Interceptors` names.
    if (!declared.has(outermost(bean)) || (bean.host && !isKeepable(bean))) outdated.add(source);
    bean.uses.forEach((used) => append(users, sourceOf(used), source));
  });
  for (const source of outdated) users.get(source)?.forEach((user) => outdated.add(user));
  return outdated;
}

/** What a bean is built with: its definition, or that of its host. A synthetic bean stands for itself. */
function sourceOf(bean: PlannedBean): unknown {
  const outer = outermost(bean);
  return outer.definition ?? outer;
}

function haveSameOutlines(a: readonly PlannedBean[], b: readonly PlannedBean[]): boolean {
  return isSameData(a.map(outlineOf), b.map(outlineOf));
}

/** All that decides which look-ups find a bean, which beans it gets, and which interceptors and observers it has. */
function outlineOf(bean: PlannedBean): unknown {
  const { definition, instantiation } = bean;
  const { product } = bean.element as Partial<AnnotatedMember>;
  return [
    [bean.key, bean.name, bean.kind, bean.beanClass, bean.types, bean.annotations.map(annotationKey)],
    [definition?.subject, definition?.replaces, definition?.type.methods, product?.methods],
    [instantiation.kind, 'holder' in instantiation && instantiation.holder],
    bean.injectionPoints.map(outlineOfPoint),
    // Validation may add to a name the links that follow it.
    bean.nameReferences.map(({ name, links, reads, deferred }) => [
      links ? name.split('.')[0] : name,
      links,
      reads,
      deferred,
    ]),
  ];
}

function outlineOfPoint({ bean, type, annotations, member, position, later, binding }: PlannedPoint): unknown {
  const inline = binding.kind === 'bean' && binding.bean.host === bean && outlineOf(binding.bean);
  return [type, annotations.map(annotationKey), member, position, later, inline];
}
