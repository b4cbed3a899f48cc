// Lays what one entry says over an annotated type, giving a new one.
import { Implements, Inject, Produces, Secret, Type } from '../annotations/built-in.js';
import { declaredOnly, reflect } from '../annotations/reflect.js';
import {
  has,
  withAnnotation,
  withoutAnnotation,
  type Annotated,
  type AnnotatedField,
  type AnnotatedMethod,
  type AnnotatedType,
  type Slot,
} from '../model/annotated-type.js';
import { isAnnotation, type Annotation, type AnnotationType } from '../model/annotation.js';
import {
  NONE,
  type AnnotationSpec,
  type MemberSpec,
  type Name,
  type PatchSpec,
  type SlotSpec,
} from '../model/overlay.js';
import { describeProperty, methodOf, setterName } from '../model/prototypes.js';
import { settle, Token, type Class, type TypeRef } from '../model/types.js';
import type { Vocabulary } from '../model/vocabulary.js';
import type { Problems } from '../problems/collector.js';
import { fault, messageOf } from '../problems/errors.js';
import type { Fact, Origin } from '../problems/origin.js';
import type { Properties } from '../values/properties.js';
import { toAnnotation } from './annotations.js';
import type { Members } from './members.js';
import { ANNOTATION, TYPE, type Names } from './names.js';

/** What merging works with. */
export interface MergeTools {
  readonly names: Names;
  readonly members: Members;
  readonly vocabulary: Vocabulary;
  readonly properties: Properties;
  readonly problems: Problems;
  /** Hears of each time that an annotation was lost to an error, after which the wiring cannot be judged. */
  readonly onDoubt: () => void;
}

/** What a class's decorators say, with the types that only its initialisers show filled in. */
export function decoratedType(type: Class, { names, members, problems }: MergeTools, standsFor?: Class): AnnotatedType {
  const originOf = (owner: Class): Origin => ({ label: `class ${names.of(owner)}`, owner });
  let reflected: AnnotatedType;
  try {
    reflected = reflect(type, { originOf, standsFor });
  } catch (error) {
    throw fault(
      'DEFINITION',
      `The decorators of ${names.of(type)} cannot be read: ${messageOf(error)}`,
      originOf(type),
      error,
    );
  }
  for (const field of reflected.fields.values()) {
    if (has(field, Secret)) problems.secrets.addName(field.name);
    if (field.type || !(has(field, Inject) || has(field, Produces))) continue;
    const typed = { ...field, type: members.fieldType(reflected, field.name, undefined) };
    reflected = { ...reflected, fields: new Map(reflected.fields).set(field.name, typed) };
  }
  return reflected;
}

/** A class with its declared types and none of its decorators. */
export function bareType(type: Class, tools: MergeTools): AnnotatedType {
  return declaredOnly(decoratedType(type, tools));
}

/** Applies a patch. Each part that is at fault is filed and left out. `owner` names the bean in messages. */
export function patchType(type: AnnotatedType, patch: PatchSpec, owner: string, tools: MergeTools): AnnotatedType {
  const { problems, members } = tools;
  let { fields, methods } = type;
  let specs = patch.annotations;
  let given: Set<string> | undefined;

  for (const member of patch.members) {
    problems.attempt(() => {
      const kind = classify(type, member, owner, tools);
      if (kind === 'annotation') specs = [...specs, member.orAnnotation!];
      else if (kind === 'method') {
        if (methods === type.methods) methods = new Map(methods);
        (methods as Map<string, AnnotatedMethod>).set(
          member.name,
          patchMethod(type, methods.get(member.name), member, tools),
        );
      } else {
        if (member.value && (given ??= new Set()).size === given.add(member.name).size) {
          throw fault(
            'SCHEMA',
            `${owner}.${member.name} is given a value twice in this entry. Keep one of them.`,
            member.origin,
          );
        }
        if (fields === type.fields) fields = new Map(fields);
        (fields as Map<string, AnnotatedField>).set(
          member.name,
          patchField(type, fields.get(member.name), member, owner, tools),
        );
      }
    }, member.origin);
  }
  const calls = patch.calls.filter(({ method, origin }) =>
    problems.attempt(() => {
      if (members.isCallable(type, method)) return true;
      throw members.unknown(type, owner, 'method', method, origin, problems);
    }),
  );
  const annotations = patchAnnotations(type, { annotations: specs, without: patch.without }, tools);
  const declaring = annotations.find(({ value }) => value.type === Implements);
  return {
    class: type.class,
    origin: type.origin,
    annotations: declaring ? withoutAnnotation(annotations, Implements) : annotations,
    implements: declaring
      ? [...type.implements, ...(declaring.value.members.value as TypeRef[]).map(settle)]
      : type.implements,
    parameters: patch.parameters ? patchParameters(type.parameters ?? NONE, patch.parameters, tools) : type.parameters,
    fields,
    methods,
    calls: calls.length ? [...type.calls, ...calls] : type.calls,
  };
}

/** Decides what an entry's member is. Only XML leaves that open. */
export function classify(
  type: AnnotatedType,
  member: MemberSpec,
  owner: string,
  tools: Pick<MergeTools, 'names' | 'members' | 'problems' | 'onDoubt'>,
): 'field' | 'method' | 'annotation' {
  const { names, members, problems } = tools;
  const { name, kind, orAnnotation, origin } = member;
  const isCapital = /^\p{Lu}/u.test(name);
  const isAnnotation = (): boolean => !!orAnnotation && names.find(orAnnotation.name, ANNOTATION) !== undefined;
  if (isCapital && isAnnotation()) return 'annotation';

  const isMethod = kind !== 'field' && members.hasMethod(type, name);
  const isField = kind !== 'method' && members.hasField(type, name);
  const hasAttributes = orAnnotation && kind === 'either' && !member.value;
  if (hasAttributes && (isField === true || isMethod)) {
    throw fault(
      'SCHEMA',
      `<${name}> is a member of ${owner}, and takes no plain attributes. Put its value inside it.`,
      origin,
    );
  }
  if (isField === true) return 'field';
  if (isMethod) return 'method';
  if (isAnnotation()) return 'annotation';
  if (!hasAttributes && (isField || (member.create && !/^(__proto__|constructor|prototype|#.*)$/.test(name))))
    return 'field';

  const unknown = members.unknown(type, owner, kind === 'either' ? 'field or method' : kind, name, origin, problems);
  if (kind !== 'field' || member.annotations.length || (isCapital && orAnnotation)) tools.onDoubt();
  if (isCapital && orAnnotation && !unknown.message.includes('Did you mean'))
    names.resolve(orAnnotation.name, ANNOTATION);
  throw unknown;
}

interface AnnotationPatch {
  readonly annotations: readonly AnnotationSpec[];
  readonly without: readonly Name[];
}

export function patchAnnotations(
  element: Annotated,
  patch: AnnotationPatch,
  tools: MergeTools,
): readonly Fact<Annotation>[] {
  const { names, vocabulary, properties, problems } = tools;
  const errors = problems.errorCount;
  let facts = element.annotations;
  for (const name of patch.without) {
    problems.attempt(() => {
      const found = names.resolve(name, ANNOTATION);
      const type: AnnotationType = isAnnotation(found) ? found.type : found;
      facts = withoutAnnotation(facts, type);
      const bringer = facts.find(({ value }) => vocabulary.implied([value]).some((each) => each.type === type));
      if (bringer && !patch.without.some(({ local }) => local === bringer.value.type.name)) {
        throw fault(
          'DEFINITION',
          `${type.name} comes with ${bringer.value.type.name}, and cannot be taken away alone. Take that away, and add back what you need.`,
          name.origin,
        );
      }
    }, name.origin);
  }
  const added: AnnotationType[] = [];
  for (const spec of patch.annotations) {
    const { origin } = spec.name;
    problems.attempt(() => {
      const annotation = toAnnotation(spec, names, properties);
      const rival = added.find((type) => vocabulary.competes(type, annotation.type));
      if (rival) {
        const what =
          rival === annotation.type
            ? `${rival.name} is given twice`
            : `${rival.name} and ${annotation.type.name} are both scopes`;
        throw fault('DEFINITION', `${what}. Keep one of them.`, origin);
      }
      added.push(annotation.type);
      facts = withAnnotation(facts, annotation, origin, (a, b) => vocabulary.competes(a, b));
    }, origin);
  }
  if (problems.errorCount > errors) tools.onDoubt();
  return facts;
}

/** The type that the annotations of this entry state, as `{ Inject: Clock }` does. */
function statedType(before: Annotated, after: readonly Fact<Annotation>[]): TypeRef | undefined {
  if (after === before.annotations) return undefined;
  const stating = after.find((fact) => {
    const { type, members } = fact.value;
    return (
      (type === Type || type === Inject || type === Produces) && members.value && !before.annotations.includes(fact)
    );
  });
  return stating && settle(stating.value.members.value as TypeRef);
}

function patchSlot(slot: Slot, spec: SlotSpec, tools: MergeTools): Slot {
  const { names } = tools;
  let specs = spec.annotations;
  const among = (): TypeRef => {
    const element = specs.find(({ name }) => names.find(name, TYPE));
    specs = specs.filter((each) => each !== element);
    let declared = slot.type;
    while (
      declared instanceof Token &&
      declared.args.length &&
      (declared === slot.type ||
        (declared.kind === 'array' && slot.type instanceof Token && slot.type.kind === 'array'))
    )
      declared = declared.args[0];
    if (element) return names.resolve(element.name, TYPE);
    if (declared && declared !== slot.type) return declared;
    throw fault(
      'DEFINITION',
      'The element type of this parameter is not declared. Name it in an element inside this one.',
      spec.origin,
    );
  };
  const written = spec.type && names.type(spec.type, among);
  let annotations = patchAnnotations(slot, { annotations: specs, without: spec.without }, tools);
  const type = written ?? statedType(slot, annotations) ?? slot.type;
  if (annotations !== slot.annotations) annotations = withoutAnnotation(annotations, Type);

  const injects =
    spec.inject || annotations.some((fact) => fact.value.type === Inject && !slot.annotations.includes(fact));
  const { origin } = spec;
  let { setting } = slot;
  if (spec.value) {
    if (injects) throw fault('DEFINITION', 'This has both a value and an injection. Keep one of them.', origin);
    if (has(slot, Inject)) annotations = withoutAnnotation(annotations, Inject);
    setting = { value: { kind: 'value', spec: spec.value }, origin, overrode: setting };
  } else if (injects) {
    annotations = withAnnotation(annotations, Inject(), origin, (a, b) => a === b);
    setting = { value: { kind: 'injection', type }, origin, overrode: setting };
  } else if (has(slot, Inject) && !annotations.some(({ value }) => value.type === Inject)) setting = undefined;
  return { annotations, origin: slot.origin, type, setting };
}

function patchField(
  owner: AnnotatedType,
  field: AnnotatedField | undefined,
  spec: MemberSpec,
  bean: string,
  tools: MergeTools,
): AnnotatedField {
  const { members, problems } = tools;
  const { name, origin } = spec;
  const slot = patchSlot(field ?? { annotations: NONE, origin, type: undefined }, spec, tools);
  const property = describeProperty(owner.class?.prototype, name);
  if (slot.setting && property?.get && !property.set && !methodOf(owner.class, setterName(name))) {
    throw fault('UNKNOWN_MEMBER', `${bean}.${name} has a getter and no setter, so it cannot be set.`, origin);
  }
  if (has(slot, Secret)) problems.secrets.addName(name);
  return {
    name,
    annotations: slot.annotations,
    origin: slot.origin,
    setting: slot.setting,
    type: spec.type ? slot.type : members.fieldType(owner, name, slot.type),
    static: field?.static,
    access: field?.access,
    product: field?.product,
    unconfirmed: !spec.create && members.hasField(owner, name) === 'unconfirmed',
  };
}

function patchMethod(
  owner: AnnotatedType,
  known: AnnotatedMethod | undefined,
  spec: MemberSpec,
  tools: MergeTools,
): AnnotatedMethod {
  const { name, origin } = spec;
  const isStatic = tools.members.isStaticMethod(owner.class, name);
  return patchSignature(
    known ?? { name, origin, static: isStatic, annotations: NONE, type: undefined, parameters: NONE },
    spec,
    tools,
  );
}

/** Lays annotations, a result type and parameters over a method. */
export function patchSignature(
  method: AnnotatedMethod,
  spec: AnnotationPatch & Pick<MemberSpec, 'type' | 'parameters'>,
  tools: MergeTools,
): AnnotatedMethod {
  const annotations = patchAnnotations(method, spec, tools);
  return {
    ...method,
    annotations: withoutAnnotation(annotations, Type),
    type: (spec.type && tools.names.type(spec.type)) ?? statedType(method, annotations) ?? method.type,
    parameters: spec.parameters ? patchParameters(method.parameters, spec.parameters, tools) : method.parameters,
  };
}

function patchParameters(slots: readonly Slot[], specs: readonly SlotSpec[], tools: MergeTools): Slot[] {
  const patched = specs.map((spec, position): Slot => {
    const slot = slots[position] ?? { annotations: NONE, origin: spec.origin, type: undefined };
    // One that is at fault counts as given, or it would be reported again as having no type.
    const stopgap = {
      value: { kind: 'value', spec: { kind: 'constant', value: undefined, origin: spec.origin } },
      origin: spec.origin,
    } as const;
    return tools.problems.attempt(() => patchSlot(slot, spec, tools), spec.origin) ?? { ...slot, setting: stopgap };
  });
  return [...patched, ...slots.slice(specs.length)];
}
