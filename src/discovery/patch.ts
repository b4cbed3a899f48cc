// Lays what one entry says over an annotated type, giving a new one.
import { Implements, Inject, Produces, Secret } from '../annotations/built-in.js';
import { declaredOnly, reflect } from '../annotations/reflect.js';
import {
  has,
  withoutAnnotation,
  type AnnotatedField,
  type AnnotatedMethod,
  type AnnotatedType,
} from '../model/annotated-type.js';
import { NONE, type MemberSpec, type PatchSpec } from '../model/overlay.js';
import { describeProperty, methodOf, setterName } from '../model/prototypes.js';
import { settle, type Class, type TypeRef } from '../model/types.js';
import type { Vocabulary } from '../model/vocabulary.js';
import type { Problems } from '../problems/collector.js';
import { fault, messageOf } from '../problems/errors.js';
import type { Origin } from '../problems/origin.js';
import type { Properties } from '../values/properties.js';
import type { Members } from './members.js';
import { ANNOTATION, type Names } from './names.js';
import { patchAnnotations } from './patch-annotations.js';
import { patchParameters, patchSignature, patchSlot } from './patch-slot.js';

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
  const fields = new Map<string, AnnotatedField>();
  const methods = new Map<string, AnnotatedMethod>();
  const given = new Set<string>();
  const specs = [...patch.annotations];

  const lay = (member: MemberSpec): unknown => {
    const { name, origin } = member;
    const kind = classify(type, member, owner, tools);
    if (kind === 'annotation') return specs.push(member.orAnnotation!);
    if (kind === 'method')
      return methods.set(name, patchMethod(type, methods.get(name) ?? type.methods.get(name), member, tools));
    if (member.value && given.has(name))
      throw fault('SCHEMA', `${owner}.${name} is given a value twice in this entry. Keep one of them.`, origin);
    if (member.value) given.add(name);
    return fields.set(name, patchField(type, fields.get(name) ?? type.fields.get(name), member, owner, tools));
  };
  for (const member of patch.members) problems.attempt(() => lay(member), member.origin);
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
    fields: fields.size ? new Map([...type.fields, ...fields]) : type.fields,
    methods: methods.size ? new Map([...type.methods, ...methods]) : type.methods,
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
