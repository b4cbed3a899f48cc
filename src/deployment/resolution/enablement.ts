// Which beans are on: alternatives, specialisation, and the order of interceptors and decorators.
import { Alternative, Specializes } from '../../classes/annotations/built-in.js';

import type { EnabledType, EnabledTypes } from '../../discovery/link/linked.js';
import type { AbsentBean } from '../../discovery/scan/catalog.js';
import type { UncertainTypes } from '../../merge/context.js';
import { factOf } from '../../model/annotated-type.js';
import { isAnnotationType, type AnnotationType } from '../../model/annotation.js';
import { append } from '../../model/lists.js';
import { lineageOf, type TypeRef } from '../../model/types.js';
import { isMeantBy, type PlannedBean } from '../../plan/bean.js';
import { listOf } from '../../problems/print.js';
import type { BuildContext } from '../beans/context.js';
import { faultsOf, type Specialisations } from './specialisation.js';

/** The beans that take part in a deployment, by role, and why the others do not. */
export interface Enabled {
  /** Those that can be injected. */
  readonly beans: readonly PlannedBean[];
  /** Outermost first. */
  readonly interceptors: readonly PlannedBean[];
  readonly decorators: readonly PlannedBean[];
  readonly absences: readonly AbsentBean[];
}

/** What decides which beans are enabled. */
export interface EnablementInput {
  readonly enabled: EnabledTypes;
  readonly absences: readonly AbsentBean[];
  readonly uncertainTypes: UncertainTypes;
}

/** Whether a bean, or the class that declares it, is an alternative that no overlay lists and that has no priority. */
export function isDisabledAlternative(bean: PlannedBean, enabled: EnabledTypes): boolean {
  if (bean.owner && isDisabledAlternative(bean.owner, enabled)) return true;
  if (!bean.alternative || (bean.priority ?? bean.owner?.priority) !== undefined) return false;
  return !enabled.alternatives.some(({ subject }) => isMeantBy(bean, subject));
}

/** Whether a bean has to be enabled, is a producer in one that may have to be, or specialises another. */
function isSpecial(bean: PlannedBean): boolean {
  return bean.kind === 'interceptor' || bean.kind === 'decorator' || !!bean.owner || !isAlwaysOn(bean);
}

/** Whether a bean neither needs to be ranked, nor takes anything over from another. */
export function isAlwaysOn({ alternative, element }: PlannedBean): boolean {
  return !alternative && !factOf(element, Specializes);
}

/** Decides which beans take part, and ranks the alternatives and orders the interceptors and decorators among them. */
export function enable(
  all: readonly PlannedBean[],
  specialisations: Specialisations,
  input: EnablementInput,
  context: BuildContext,
): Enabled {
  const { names, annotationRoles, problems } = context;
  const disabled = new Map<PlannedBean, string>();
  // Most beans are simply on, and are left out of the passes below.
  const special = all.filter(isSpecial);

  /** The beans that an overlay's list means by one name. A class that is excluded, removed or replaced means none. */
  const meant = (
    { subject, origin }: EnabledType,
    fits: (bean: PlannedBean) => boolean,
    noun: string,
    way: string,
  ): PlannedBean[] => {
    const named = all.filter((bean) => isMeantBy(bean, subject));
    const fitting = named.filter(fits);
    const isGone = !named.length && input.absences.some(({ types, origin: cause }) => cause && types[0] === subject);
    const isFitStereotype =
      isAnnotationType(subject) &&
      noun === 'alternative' &&
      annotationRoles.implied([(subject as AnnotationType<[]>)()]).some(({ type }) => type === Alternative);
    if (!fitting.length && !isGone && !isFitStereotype && !input.uncertainTypes.size) {
      const what =
        named.length || isAnnotationType(subject)
          ? `is no ${noun}. ${way}`
          : `is no bean, so it is no ${noun}. ${way}${noun === 'alternative' ? ' It needs a scope too.' : ''}`;
      problems.error('DEFINITION', `${names.of(subject as TypeRef)} ${what}`, origin);
    }
    return fitting;
  };

  for (const enabling of input.enabled.alternatives) {
    for (const bean of meant(
      enabling,
      ({ alternative }) => alternative,
      'alternative',
      'Give it Alternative(), or use "replace" and "with".',
    ))
      bean.rank = enabling.rank;
  }
  for (const bean of special) {
    if (bean.alternative && bean.rank === undefined && (bean.priority ?? bean.owner?.priority) === undefined) {
      disabled.set(bean, 'is an alternative that is not enabled; list it under "alternatives", or give it a Priority');
    }
  }
  const specialisers = specialise(specialisations, special, disabled, input, context);

  const ordered = (kind: 'interceptor' | 'decorator', listed: readonly EnabledType[]): PlannedBean[] => {
    const ofKind = special.filter((bean) => bean.kind === kind && !disabled.has(bean));
    const byPriority = ofKind
      .filter(({ priority }) => priority !== undefined)
      .sort((a, b) => a.priority! - b.priority!);
    const way = `Give it ${kind === 'decorator' ? 'Decorator' : 'Interceptor'}().`;
    const enabled = new Set([
      ...byPriority,
      ...listed.flatMap((each) => meant(each, (bean) => bean.kind === kind, kind, way)),
    ]);
    for (const bean of ofKind)
      if (!enabled.has(bean)) disabled.set(bean, `is not enabled; list it under "${kind}s", or give it a Priority`);
    return [...enabled];
  };
  const interceptors = ordered('interceptor', input.enabled.interceptors);
  const decorators = ordered('decorator', input.enabled.decorators);

  for (const bean of special)
    if (bean.owner && disabled.has(bean.owner) && !disabled.has(bean))
      disabled.set(bean, `is in a class that ${disabled.get(bean.owner)}`);
  return {
    beans: special.length
      ? all.filter((bean) => bean.kind !== 'interceptor' && bean.kind !== 'decorator' && !disabled.has(bean))
      : all,
    interceptors,
    decorators,
    absences: [...disabled].map(([bean, reason]) => {
      const { name, types } = bean;
      return { name, types, reason, origin: undefined, successor: specialisers.get(bean)?.[0]!.key };
    }),
  };
}

/** Turns off the beans that an enabled one specialises. Returns the specialisers of each. */
function specialise(
  specialisations: Specialisations,
  special: readonly PlannedBean[],
  disabled: Map<PlannedBean, string>,
  { uncertainTypes, absences }: EnablementInput,
  context: BuildContext,
): ReadonlyMap<PlannedBean, readonly PlannedBean[]> {
  const present = new Set(special);
  const specialisers = specialisations.specialisers.filter((bean) => present.has(bean));
  for (const specialiser of specialisers) {
    const { name, owner, element, beanClass } = specialiser;
    const [parent] = specialisations.ancestorsOf(specialiser);
    const superclass = lineageOf(beanClass!)[1];
    const isGone = uncertainTypes.size || absences.some(({ types, origin }) => origin && types[0] === superclass);
    const lack = owner
      ? 'and overrides no producer method of its superclass.'
      : 'and its direct superclass is no bean.';
    for (const reason of parent ? faultsOf(specialiser, parent, context) : isGone ? [] : [lack])
      context.problems.error('DEFINITION', `${name} has Specializes, ${reason}`, factOf(element, Specializes)!.origin);
  }

  const rivals = new Map<PlannedBean, PlannedBean[]>();
  for (const specialiser of specialisers.toReversed()) {
    if (disabled.has(specialiser) || (specialiser.owner && disabled.has(specialiser.owner))) continue;
    for (const ancestor of specialisations.ancestorsOf(specialiser)) {
      disabled.set(ancestor, `is specialised by ${specialiser.name}`);
      append(rivals, ancestor, specialiser);
    }
  }
  for (const [ancestor, claimants] of rivals) {
    if (claimants.length < 2) continue;
    const message = `${ancestor.name} is specialised by both ${listOf(claimants.map(({ name }) => name))}. Keep one of them, or make them alternatives.`;
    context.problems.error('DEFINITION', message, claimants[0]!.origin);
    // One stays, so that what injects the bean is not called ambiguous as well.
    for (const loser of claimants.slice(1))
      disabled.set(loser, `competes with ${claimants[0]!.name} for ${ancestor.name}`);
  }
  return rivals;
}
