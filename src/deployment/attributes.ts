// What a bean's annotations say of it: types, qualifiers, scope and name, by CDI's rules.
import {
  Alternative,
  Any,
  Default,
  DefaultBean,
  Dependent,
  Eager,
  Named,
  Priority,
  Typed,
} from '../annotations/built-in.js';
import { impliesDefault, namedOf } from '../discovery/definition.js';
import type { MergeTools } from '../discovery/patch.js';
import { annotationsOf, factOf, type Annotated } from '../model/annotated-type.js';
import type { Annotation, AnnotationType, ElementKind } from '../model/annotation.js';
import { NONE } from '../model/overlay.js';
import { settle, type TypeRef } from '../model/types.js';
import { listOf } from '../problems/print.js';
import type { BeanModel, Maker } from './bean.js';

/** What tells one bean from another, apart from its annotations. */
export type Identity = Pick<
  BeanModel,
  'key' | 'name' | 'kind' | 'beanClass' | 'origin' | 'element' | 'blueprint' | 'types'
> &
  Partial<Pick<BeanModel, 'owner' | 'host' | 'revision'>> & { readonly defaultName: () => string };

const UNSET: Maker = { kind: 'value', recipe: { kind: 'constant', value: undefined } };
const PLAIN_QUALIFIERS: readonly Annotation[] = [Default(), Any()];

/** A bean's qualifiers: those that it declares, its name, `Any`, and `Default` if it has no other. */
export function completeQualifiers(declared: readonly Annotation[], named: string | undefined): readonly Annotation[] {
  if (!declared.length && named === undefined) return PLAIN_QUALIFIERS;
  const own = declared.filter(({ type }) => type !== Named && type !== Any);
  return [...own, ...(named === undefined ? [] : [Named(named)]), ...(impliesDefault(own) ? [Default()] : []), Any()];
}

/** A bean with its attributes, and as yet no way to be made. */
export function newBean(identity: Identity, tools: MergeTools): BeanModel {
  const { vocabulary, problems } = tools;
  const { name, element, origin } = identity;
  const annotations = annotationsOf(element);
  const implied = vocabulary.implied(annotations);
  const all = implied.length ? [...annotations, ...implied] : annotations;
  const includes = (type: AnnotationType): boolean => all.some((each) => each.type === type);

  /** The one annotation of a kind: its own, or else the one that all its stereotypes agree on. */
  const single = (
    what: string,
    matches: (each: Annotation) => boolean,
    keyOf: (each: Annotation) => unknown,
  ): Annotation | undefined => {
    const own = annotations.filter(matches);
    const found = own.length ? own : implied.filter(matches);
    if (found.length > 1 && new Set(found.map(keyOf)).size > 1) {
      const advice = own.length ? 'Keep one of them.' : 'Its stereotypes disagree, so give it one of its own.';
      problems.error(
        'DEFINITION',
        `${name} has more than one ${what}: ${listOf(found.map(String))}. ${advice}`,
        origin,
      );
    }
    return found[0];
  };
  for (const { type, members } of implied) {
    if ((vocabulary.roleOf(type) === 'qualifier' && (type !== Named || members.value)) || type === Typed) {
      problems.error(
        'DEFINITION',
        `A stereotype of ${name} brings ${type.name}. A stereotype can bring no qualifier but Named(), with no name, and no Typed.`,
        origin,
      );
    }
  }

  const named = namedOf(element, identity.defaultName, vocabulary);
  return {
    key: identity.key,
    name,
    named,
    kind: identity.kind,
    beanClass: identity.beanClass,
    types: narrowed(identity, tools),
    qualifiers: completeQualifiers(vocabulary.withRole(annotations, 'qualifier'), named),
    scope:
      single(
        'scope',
        ({ type }) => vocabulary.isScope(type),
        ({ type }) => type,
      )?.type ?? Dependent,
    stereotypes: vocabulary.withRole(all, 'stereotype').map(({ type }) => type),
    annotations,
    alternative: includes(Alternative),
    priority: single(
      'priority',
      ({ type }) => type === Priority,
      ({ members }) => members.value,
    )?.members.value as number | undefined,
    rank: undefined,
    isDefault: includes(DefaultBean),
    eager: includes(Eager),
    origin,
    element,
    blueprint: identity.blueprint,
    owner: identity.owner,
    host: identity.host,
    revision: identity.revision,
    maker: UNSET,
    assignments: NONE,
    calls: NONE,
    postConstruct: NONE,
    preDestroy: NONE,
    disposer: undefined,
    live: NONE,
    advice: undefined,
    interception: undefined,
    hooks: NONE,
    observers: NONE,
    injectionPoints: [],
    mentions: NONE,
    sharing: 'dependent',
    index: -1,
    needs: NONE,
    uses: NONE,
    async: false,
    waits: false,
    tracked: false,
  };
}

function narrowed(
  { element, types, name, blueprint, owner }: Identity,
  { names, problems }: MergeTools,
): readonly TypeRef[] {
  const typed = factOf(element, Typed);
  if (!typed) return types;
  const listed = (typed.value.members.value as TypeRef[]).map(settle).filter((type) => type !== Object);
  const stranger = listed.find((type) => !types.includes(type));
  if (stranger) {
    problems.error(
      'DEFINITION',
      `${name} is Typed as ${names.of(stranger)}, which is not one of its types. Add it with Implements.`,
      typed.origin,
    );
  }
  return [...new Set([...listed, ...(owner ? [] : (blueprint?.definition.takenTypes ?? []))])];
}

/** Files each annotation that means nothing where it stands. */
export function checkPlacement(
  element: Annotated,
  kind: ElementKind,
  subject: () => string,
  { problems }: MergeTools,
): void {
  for (const { value, origin } of element.annotations) {
    const { targets, name } = value.type;
    if (!targets || targets.includes(kind)) continue;
    problems.error(
      'DEFINITION',
      `${name} cannot stand on ${subject()}, which is a ${kind}. It goes on a ${listOf(targets, 'or')}.`,
      origin,
    );
  }
}
