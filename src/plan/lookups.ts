// The indexes and helpers that work over a plan. A plan is only data, so each is built beside it, when first needed.
import { AnnotationRoles } from '../model/annotation-roles.js';
import { mapBy } from '../model/lists.js';
import { TypeNames } from '../model/type-names.js';
import { Secrets } from '../problems/secrets.js';
import { Properties } from '../values/properties.js';
import type { PlannedBean } from './bean.js';
import type { Plan } from './plan.js';
import { Resolver } from './resolver.js';

function perPlan<T>(build: (plan: Plan) => T): (plan: Plan) => T {
  const built = new WeakMap<Plan, T>();
  return (plan) => built.get(plan) ?? built.set(plan, build(plan)).get(plan)!;
}

/** By the list of beans, so that a plan goes on with the resolver that validated it. */
const resolvers = new WeakMap<Plan['injectable'], Resolver>();

/** Matches types, qualifiers and names to a plan's beans. */
export function resolverOf({ injectable, hierarchy }: Pick<Plan, 'injectable' | 'hierarchy'>): Resolver {
  return resolvers.get(injectable) ?? resolvers.set(injectable, new Resolver(injectable, hierarchy)).get(injectable)!;
}

/** Some beans by key. */
export function keyed(beans: readonly PlannedBean[]): ReadonlyMap<string, PlannedBean> {
  return mapBy(
    beans,
    ({ key }) => key,
    (bean) => bean,
  );
}

/** A plan's beans by key. */
export const beansByKey = perPlan(({ beans }) => keyed(beans));

/** What messages call a plan's types. */
export const namesOf = perPlan(({ exports }) => new TypeNames(exports));

/** What each annotation type means in a plan. */
export const rolesOf = perPlan(({ annotationRoles }) => new AnnotationRoles(annotationRoles));

/** Masks a plan's secrets, and those that expressions come across while it runs. */
export const secretsOf = perPlan(({ secrets }) => new Secrets(secrets));

/** Fills placeholders from a plan's properties. */
export const propertiesOf = perPlan((plan) => new Properties(plan.properties, secretsOf(plan)));
