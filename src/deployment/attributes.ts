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
import { annotationIn, type Annotation, type ElementKind } from '../model/annotation.js';
import { NONE, plus } from '../model/lists.js';
import { settle, type TypeRef } from '../model/types.js';
import type { Vocabulary } from '../model/vocabulary.js';
import { listOf } from '../problems/print.js';
import type { BeanModel, Maker } from './bean.js';

/** What tells one bean from another, apart from its annotations. */
export type Identity = Pick<
  BeanModel,
  'key' | 'name' | 'kind' | 'beanClass' | 'origin' | 'element' | 'blueprint' | 'types'
> &
  Partial<Pick<BeanModel, 'owner' | 'host' | 'revision'>> & { readonly defaultName: () => string };

const UNSET: Maker = { kind: 'value', recipe: { kind: 'constant', value: undefined } };
const KEEP_ONE = 'Keep one of them.';
const DISAGREE = 'Its stereotypes disagree, so give it one of its own.';
const PLAIN_QUALIFIERS: readonly Annotation[] = [Default(), Any()];

/** A bean's qualifiers: those that it declares, its name, `Any`, and `Default` if it has no other. */
export function completeQualifiers(declared: readonly Annotation[], named: string | undefined): readonly Annotation[] {
  if (!declared.length && named === undefined) return PLAIN_QUALIFIERS;
  const own = declared.filter(({ type }) => type !== Named && type !== Any);
  return [...own, ...(named === undefined ? [] : [Named(named)]), ...(impliesDefault(own) ? [Default()] : []), Any()];
}

/** The one scope or priority among some annotations. More than one is filed, unless they agree. */
function single(
  what: 'scope' | 'priority',
  annotations: readonly Annotation[],
  { name, origin }: Identity,
  { vocabulary, problems }: MergeTools,
  advice: string,
): Annotation | undefined {
  let found: readonly Annotation[] = NONE;
  let agree = true;
  for (let i = 0; i < annotations.length; i++) {
    const each = annotations[i]!;
    if (what === 'scope' ? !vocabulary.isScope(each.type) : each.type !== Priority) continue;
    found = plus(found, each);
    agree &&= what === 'scope' ? each.type === found[0]!.type : each.members.value === found[0]!.members.value;
  }
  if (!agree)
    problems.error('DEFINITION', `${name} has more than one ${what}: ${listOf(found.map(String))}. ${advice}`, origin);
  return found.length ? found[0] : undefined;
}

function checkImplied(
  implied: readonly Annotation[],
  { name, origin }: Identity,
  { vocabulary, problems }: MergeTools,
): void {
  for (const { type, members } of implied) {
    if ((vocabulary.roleOf(type) === 'qualifier' && (type !== Named || members.value)) || type === Typed) {
      problems.error(
        'DEFINITION',
        `A stereotype of ${name} brings ${type.name}. A stereotype can bring no qualifier but Named(), with no name, and no Typed.`,
        origin,
      );
    }
  }
}

/** What follows from an element's annotations alone. */
interface Traits extends Pick<
  BeanModel,
  'annotations' | 'scope' | 'stereotypes' | 'alternative' | 'priority' | 'isDefault' | 'eager'
> {
  /** Those that it declares. */
  readonly qualifiers: readonly Annotation[];
  readonly isNamed: boolean;
}

/** An element's own scope and priority win over its stereotypes'. */
function readTraits(identity: Identity, tools: MergeTools): Traits {
  const { vocabulary } = tools;
  const annotations = annotationsOf(identity.element);
  const implied = vocabulary.implied(annotations);
  const all = implied.length ? annotations.concat(implied) : annotations;
  if (implied.length) checkImplied(implied, identity, tools);
  const one = (what: 'scope' | 'priority'): Annotation | undefined =>
    single(what, annotations, identity, tools, KEEP_ONE) ?? single(what, implied, identity, tools, DISAGREE);
  return {
    annotations,
    qualifiers: vocabulary.withRole(annotations, 'qualifier'),
    isNamed: !!annotationIn(all, Named),
    scope: one('scope')?.type ?? Dependent,
    stereotypes: vocabulary.withRole(all, 'stereotype').map(({ type }) => type),
    alternative: !!annotationIn(all, Alternative),
    priority: one('priority')?.members.value as number | undefined,
    isDefault: !!annotationIn(all, DefaultBean),
    eager: !!annotationIn(all, Eager),
  };
}

/** In each plan, the traits that one annotation gives by itself, if nothing is wrong with them. */
const loneTraits = new WeakMap<Vocabulary, Map<Annotation, Traits>>();

/** Most beans have one annotation, a scope or a stereotype, and so share their traits with many others. */
function traitsOf(identity: Identity, tools: MergeTools): Traits {
  const { annotations } = identity.element;
  if (annotations.length !== 1) return readTraits(identity, tools);
  const { vocabulary, problems } = tools;
  const known = loneTraits.get(vocabulary) ?? loneTraits.set(vocabulary, new Map()).get(vocabulary)!;
  let traits = known.get(annotations[0]!.value);
  if (traits) return traits;
  const errors = problems.errorCount;
  traits = readTraits(identity, tools);
  if (problems.errorCount === errors) known.set(annotations[0]!.value, traits);
  return traits;
}

/** A bean with its attributes, and as yet no way to be made. */
export function newBean(identity: Identity, tools: MergeTools): BeanModel {
  const { name, element, origin } = identity;
  const traits = traitsOf(identity, tools);
  const named = traits.isNamed ? namedOf(element, identity.defaultName, tools.vocabulary) : undefined;
  return {
    key: identity.key,
    name,
    named,
    kind: identity.kind,
    beanClass: identity.beanClass,
    types: narrowed(identity, tools),
    qualifiers: completeQualifiers(traits.qualifiers, named),
    scope: traits.scope,
    stereotypes: traits.stereotypes,
    annotations: traits.annotations,
    alternative: traits.alternative,
    priority: traits.priority,
    rank: undefined,
    isDefault: traits.isDefault,
    eager: traits.eager,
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
    injectionPoints: NONE,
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
  { annotations }: Annotated,
  kind: ElementKind,
  subject: () => string,
  { problems }: MergeTools,
): void {
  for (let i = 0; i < annotations.length; i++) {
    const { value, origin } = annotations[i]!;
    const { targets } = value.type;
    if (!targets || targets.includes(kind)) continue;
    problems.error(
      'DEFINITION',
      `${value.type.name} cannot stand on ${subject()}, which is a ${kind}. It goes on a ${listOf(targets, 'or')}.`,
      origin,
    );
  }
}
