// Says why a bean is what it is, from the origins that the plan already carries.
import { Any, Secret } from '../annotations/built-in.js';
import { describePoint, outermost, type BeanModel, type Call, type Point } from '../deployment/bean.js';
import { boundBeans } from '../deployment/graph.js';
import type { Plan } from '../deployment/plan.js';
import { TYPE } from '../discovery/names.js';
import { annotationsOf, has, type AnnotatedType, type Slot } from '../model/annotated-type.js';
import { describeAnnotation, type Annotation } from '../model/annotation.js';
import { shapeIfReadable } from '../model/shape.js';
import { settle, type TypeRef } from '../model/types.js';
import { ContainerError } from '../problems/errors.js';
import { describeOrigin, historyOf, type Fact, type Origin } from '../problems/origin.js';
import type { Recipe } from '../values/recipe.js';
import { renderInitialiser, renderQuery, renderRecipe, renderSpec } from './render.js';

/** Something that was said, and where: `beans.yaml:4`, `class Mailer`. */
export interface Statement {
  readonly value: string;
  readonly origin: string;
}

/** The statement that holds, and those that it overrode, the latest first. Secrets are masked. */
export interface Decision extends Statement {
  readonly overridden: readonly Statement[];
}

/** A field, a constructor parameter (named by its position), a call, or a producer's `value`. */
export interface MemberExplanation extends Decision {
  readonly name: string;
  /** The placeholders in it, each with where its value came from. */
  readonly properties: readonly { readonly name: string; readonly origin: string }[];
}

/** A bean that another one uses. */
export interface Dependency {
  readonly via: string;
  /** Its `id` in this explanation's sense. */
  readonly id: string;
  readonly name: string;
}

export interface BeanExplanation {
  /** Unique among a container's beans, which a name is not. It differs from process to process. */
  readonly id: string;
  readonly name: string;
  readonly kind: BeanModel['kind'] | 'inline';
  /** How it came to be, and each entry that touched it, the latest first. */
  readonly history: readonly Statement[];
  /** Whether any overlay made or changed it. */
  readonly overlaid: boolean;
  readonly types: readonly string[];
  readonly scope: Decision;
  readonly qualifiers: readonly Decision[];
  /** Its other annotations. */
  readonly annotations: readonly Decision[];
  /** Outermost first, each with the methods that it stands around. */
  readonly interceptors: readonly (Statement & { readonly methods: readonly string[] })[];
  readonly decorators: readonly (Statement & { readonly methods: readonly string[] })[];
  readonly members: readonly MemberExplanation[];
  readonly dependencies: readonly Dependency[];
}

/** What `explain` knows of a type or a name. */
export interface Explanation {
  readonly name: string;
  readonly beans: readonly BeanExplanation[];
  /** The classes that it could have meant and that are no beans, each with the reason. */
  readonly absent: readonly { readonly name: string; readonly reason: string; readonly origin: string | undefined }[];
}

/** The beans that a name means: by id or name, by `Named`, or by type. */
function find(plan: Plan, subject: TypeRef | string): { type: TypeRef | undefined; beans: BeanModel[] } {
  const { names } = plan.discovered.tools;
  let type = typeof subject === 'string' ? undefined : settle(subject);
  try {
    if (typeof subject === 'string') type = names.find(names.parse(subject, {}), TYPE);
  } catch (error) {
    if (!(error instanceof ContainerError)) throw error; // A name that is no type's may still be a bean's.
  }
  const isMeant = (bean: BeanModel): boolean =>
    bean.name === subject || bean.named === subject || (!!type && bean.types.includes(type));
  return { type, beans: plan.beans.filter((bean) => !bean.host && isMeant(bean)) };
}

export function explain(plan: Plan, subject: TypeRef | string): Explanation {
  const { type, beans } = find(plan, subject);
  const name = typeof subject === 'string' ? subject : plan.discovered.tools.names.of(type!);
  const absent = plan.diagnostician
    .absencesOf(type, name)
    .map(({ name, reason, origin }) => ({ name, reason, origin: origin && describeOrigin(origin) }));
  const inline = plan.beans.filter((bean) => bean.host && beans.includes(outermost(bean)));
  return { name, beans: [...beans, ...inline].map((bean) => explainBean(plan, bean)), absent };
}

function decided(fact: Fact<Annotation>): Decision {
  const [first, ...overridden] = historyOf(fact).map(({ value, origin }) => ({
    value: describeAnnotation(value),
    origin: describeOrigin(origin),
  }));
  return { ...first!, overridden };
}

export function explainBean(plan: Plan, bean: BeanModel): BeanExplanation {
  const { names, vocabulary } = plan.discovered.tools;
  const { element, interception, blueprint, owner } = bean;
  const decide = (annotation: Pick<Annotation, 'type'>, value: string): Decision => {
    const own = element.annotations.find((fact) => fact.value.type === annotation.type);
    const bringer = element.annotations.find((fact) =>
      vocabulary.implied([fact.value]).some(({ type }) => type === annotation.type),
    );
    return own
      ? { ...decided(own), value }
      : {
          value,
          origin: bringer ? `${bringer.value.type.name}, ${describeOrigin(bringer.origin)}` : 'default',
          overridden: [],
        };
  };
  const enabledAt = (helper: BeanModel, list: Plan['discovered']['interceptors']): string =>
    describeOrigin(list.find(({ subject }) => subject === helper.beanClass)?.origin ?? helper.origin);
  const facts: Fact<string>[] =
    blueprint && !owner
      ? historyOf(blueprint.definition.history)
      : [{ value: owner ? 'produced' : 'extension', origin: bean.origin }];
  const members = explainMembers(plan, bean);
  const dependency = (via: string, { key, name }: BeanModel): Dependency => ({ via, id: key, name });
  return {
    id: bean.key,
    name: bean.name,
    kind: bean.host ? 'inline' : bean.kind,
    history: facts.map(({ value, origin }) => ({ value, origin: describeOrigin(origin) })),
    overlaid:
      bean.rank !== undefined ||
      [...facts, ...element.annotations, ...bean.assignments].some(({ origin }) => origin.source),
    types: bean.types.map((type) => names.of(type)),
    scope: decide({ type: bean.scope }, bean.scope.name),
    qualifiers: bean.qualifiers
      .filter(({ type }) => type !== Any)
      .map((each) => decide(each, describeAnnotation(each))),
    annotations: element.annotations
      .filter(({ value }) => !vocabulary.isScope(value.type) && vocabulary.roleOf(value.type) !== 'qualifier')
      .map(decided),
    interceptors: (interception?.interceptors ?? []).map((each, i) => ({
      value: each.name,
      origin: enabledAt(each, plan.discovered.interceptors),
      methods: [...interception!.methods]
        .filter(([, { links }]) => links.some(({ interceptor }) => interceptor === i))
        .map(([name]) => name),
    })),
    decorators: (interception?.decorators ?? []).map(({ bean: each, methods }) => ({
      value: each.name,
      origin: enabledAt(each, plan.discovered.decorators),
      methods: [...methods],
    })),
    members,
    dependencies: [
      ...bean.injectionPoints.flatMap((point) =>
        boundBeans(point.binding).map((target) => dependency(describePoint(point), target)),
      ),
      ...bean.mentions.flatMap(({ name, bean: target }) => (target ? [dependency(`#{${name}}`, target)] : [])),
      ...(owner ? [dependency('producer', owner)] : []),
      ...(interception?.interceptors ?? []).map((each) => dependency('interceptor', each)),
      ...(interception?.decorators ?? []).map((each) => dependency('decorator', each.bean)),
    ],
  };
}

function explainMembers(plan: Plan, bean: BeanModel): MemberExplanation[] {
  const { maker, blueprint, element, assignments } = bean;
  const { vocabulary } = plan.discovered.tools;
  const type: AnnotatedType | undefined = bean.owner
    ? (element as { product?: AnnotatedType }).product
    : blueprint?.definition.type;
  const shown = maker.kind === 'constructor' ? shapeIfReadable(maker.class)?.fields : undefined;

  const member = (
    name: string,
    slot: Slot | undefined,
    recipe: Recipe<Point> | undefined,
    fallback: Origin,
    isField = false,
  ): MemberExplanation[] => {
    const secret =
      plan.secrets.coversName(name) ||
      (!!slot && has(slot, Secret)) ||
      (!!recipe && name === 'value' && 'secret' in recipe && !!recipe.secret);
    const initialiser = isField ? shown?.get(name)?.initialiser : undefined;
    const own = initialiser && {
      value: renderInitialiser(initialiser, plan, secret),
      origin: describeOrigin(type!.origin),
    };
    const history = historyOf(slot?.setting).map(({ value, origin }) => ({
      value:
        value.kind === 'value'
          ? renderSpec(value.spec, plan, secret)
          : `inject ${value.type ? renderQuery({ type: value.type, qualifiers: [] }, plan) : ''}`.trim(),
      origin: describeOrigin(origin),
    }));
    if (!recipe) return own ? [{ name, ...own, overridden: [], properties: [] }] : [];
    const uses = (slot?.setting && blueprint?.values.get(slot.setting)?.uses) ?? [];
    // A layer may have changed only an injection's qualifiers.
    const requalified =
      recipe.kind === 'inject' &&
      slot?.annotations.findLast(
        ({ value, origin }) =>
          origin.source && vocabulary.withRole([value], 'qualifier').length && annotationsOf(slot).includes(value),
      );
    return [
      {
        name,
        value: renderRecipe(recipe, plan, own ? own.value : undefined),
        origin: describeOrigin(
          slot?.setting?.origin.source
            ? slot.setting.origin
            : requalified
              ? requalified.origin
              : (slot?.setting?.origin ?? slot?.origin ?? fallback),
        ),
        overridden: [...history.slice(1), ...(own ? [own] : [])],
        properties: uses.map((use) => ({ name: use.name, origin: describeOrigin(use.origin) })),
      },
    ];
  };
  const call = ({ name, args, origin }: Call): MemberExplanation => ({
    name: `${name}()`,
    value: `${name}(${args.map((arg) => renderRecipe(arg, plan)).join(', ')})`,
    origin: describeOrigin(origin),
    overridden: [],
    properties: [],
  });

  const slots = 'parameters' in element ? (element.parameters as readonly Slot[] | undefined) : undefined;
  const args = 'args' in maker ? maker.args : 'call' in maker ? maker.call.args : [];
  const fields = new Set(
    [...(shown?.keys() ?? []), ...assignments.map(({ name }) => name)].filter(
      (name) => !name.startsWith('#') || type?.fields.has(name),
    ),
  );
  const production = blueprint?.definition.production;
  const [factory, ...factories] = historyOf(production?.factory).map(({ value, origin }) => ({
    value: plan.discovered.tools.names.knownAs(value) ?? value.name,
    origin: describeOrigin(origin),
  }));
  return [
    ...(maker.kind === 'value'
      ? member('value', { ...element, type: undefined, setting: production?.value }, maker.recipe, bean.origin)
      : []),
    ...(factory ? [{ name: 'factory', ...factory, overridden: factories, properties: [] }] : []),
    ...args.flatMap((recipe, position) => member(String(position), slots?.[position], recipe, bean.origin)),
    ...[...fields].flatMap((name) =>
      member(name, type?.fields.get(name), assignments.find((each) => each.name === name)?.recipe, bean.origin, true),
    ),
    ...bean.calls.map(call),
  ];
}
