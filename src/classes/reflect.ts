import {
  NO_MEMBERS,
  type Annotated,
  type AnnotatedField,
  type AnnotatedMethod,
  type AnnotatedType,
  type Slot,
} from '../model/annotated-type.js';
import type { Annotation, AnnotationType } from '../model/annotation.js';
import type { DeclaredClass } from '../model/declared-type.js';
import { EMPTY, plus } from '../model/lists.js';
import { memberMethod } from '../model/prototypes.js';
import { lineageOf, followForwards, type Class, type TypeRef } from '../model/types.js';
import type { Fact, Origin } from '../problems/origin.js';
import {
  Disposes,
  Implements,
  Inject,
  Observes,
  ObservesAsync,
  Parameters,
  Produces,
  Type,
  type ParameterDeclaration,
} from './annotations/built-in.js';
import { declarationOf, type Declaration, type MemberDeclaration } from './annotations/declarations.js';
import { forwardsArguments, requiredArguments } from './shapes/shape.js';

/** The options of `reflect`. */
export interface ReflectOptions {
  /** The origin of what a class's own decorators say. */
  readonly originOf: (owner: Class) => Origin;
  /**
   * A superclass whose place this class takes. It then keeps that class's producers, and the annotations of the
   * methods that it overrides, both of which plain inheritance drops.
   */
  readonly standsFor?: Class | undefined;
  /** What the types file says of the class, which saves reading its source. */
  readonly declared?: DeclaredClass | undefined;
}

/** These annotations only declare types, so the annotated type holds their content and does not list them. */
const DECLARING: ReadonlySet<AnnotationType> = new Set<AnnotationType>([Type, Implements, Parameters]);

/** Reads what decorators and `annotate` say of a class and its superclasses, by CDI's rules of inheritance. */
export function reflect(type: Class, { originOf, standsFor, declared }: ReflectOptions): AnnotatedType {
  const lineage = lineageOf(type);
  const kept = standsFor ? lineage.indexOf(standsFor) : 0;
  let tokens: readonly TypeRef[] = EMPTY;
  let annotations: readonly Fact<Annotation>[] = EMPTY;
  let origin!: Origin;
  let parameters: readonly Slot[] | undefined;
  let fields: Map<string, AnnotatedField> | undefined;
  let methods: Map<string, AnnotatedMethod> | undefined;
  /** The symbol behind each member name that stands for one. */
  let symbols: Map<string, symbol> | undefined;

  for (let depth = lineage.length - 1; depth >= 0; depth--) {
    const owner = lineage[depth]!;
    const declaration = declarationOf(owner);
    origin = originOf(owner);
    const own = declaration ? factsOf(declaration.annotations, origin) : EMPTY;
    annotations = annotations.length ? withInherited(own, annotations) : own;
    const hasConstructor = parameters && declared?.hasOwnConstructor(owner);
    parameters = constructorParameters(owner, declaration, hasConstructor ? undefined : parameters, origin);
    if (fields && depth >= kept) inherit(fields, undefined, symbols);
    if (methods && depth >= kept) inherit(methods, owner.prototype as object, symbols);
    if (!declaration) continue;

    tokens = withTokens(tokens, declaration.annotations);
    for (let i = 0; i < declaration.members.length; i++) {
      let member = declaration.members[i]!;
      if (typeof member.key === 'symbol') member = { ...member, name: nameOf(member.key, (symbols ??= new Map())) };
      if (member.kind === 'field') {
        const own = withUniqueName(member, (fields ??= new Map()));
        fields.set(own.name, fieldOf(own, owner, origin, fields.get(own.name)));
      } else {
        const own = withUniqueName(member, (methods ??= new Map()));
        methods.set(own.name, annotatedMethod(own, owner, origin, methods.get(own.name)));
      }
    }
  }
  return {
    class: type,
    origin,
    annotations,
    implements: tokens,
    parameters,
    fields: fields ?? NO_MEMBERS,
    methods: methods ?? NO_MEMBERS,
    calls: EMPTY,
  };
}

/** The parameters that a class declares, or else the superclass's if its constructor passes its arguments on. */
function constructorParameters(
  owner: Class,
  declaration: Declaration | undefined,
  inherited: readonly Slot[] | undefined,
  origin: Origin,
): readonly Slot[] | undefined {
  const declared = declaration && parametersOf(declaration, owner, undefined, owner, origin);
  // The compiler's metadata for a mixin's `constructor(...args)` gives no parameters, which is not the same as none.
  const isDeclared = declared && (declared.length || listedParameters(declaration, owner));
  return !isDeclared && inherited && forwardsArguments(owner) ? inherited : declared;
}

/** The member name for a symbol. Two symbols with one description get two names. */
function nameOf(symbol: symbol, symbols: Map<string, symbol>): string {
  let name = String(symbol);
  for (let count = 2; (symbols.get(name) ?? symbol) !== symbol; count++) name = `${String(symbol)} (${count})`;
  symbols.set(name, symbol);
  return name;
}

/** Removes the members and annotations that a subclass does not inherit. `overrides` is the subclass's prototype. */
function inherit<M extends AnnotatedField | AnnotatedMethod>(
  members: Map<string, M>,
  overrides: object | undefined,
  symbols: ReadonlyMap<string, symbol> | undefined,
): void {
  for (const [name, member] of members) {
    if (member.static) members.delete(name);
    else if ((overrides && Object.hasOwn(overrides, symbols?.get(name) ?? name)) || isProducing(member))
      members.set(name, withoutAnnotations(member));
  }
}

function withInherited(own: readonly Fact<Annotation>[], above: readonly Fact<Annotation>[]): Fact<Annotation>[] {
  return above.filter(({ value }) => isInherited(value, own)).concat(own);
}

function withTokens(tokens: readonly TypeRef[], annotations: readonly Annotation[]): readonly TypeRef[] {
  for (let i = 0; i < annotations.length; i++) {
    const { type, members } = annotations[i]!;
    if (type === Implements) tokens = tokens.concat((members.value as TypeRef[]).map(followForwards));
  }
  return tokens;
}

/** A `#private` member overrides nothing, so it is renamed if a superclass has a member of the same name. */
function withUniqueName(member: MemberDeclaration, known: ReadonlyMap<string, unknown>): MemberDeclaration {
  if (!member.access || typeof member.key === 'symbol') return member;
  let { name } = member;
  for (let count = 2; known.has(name); count++) name = `${member.name} (${count})`;
  return { ...member, name };
}

/** A copy of an annotated type that keeps the declared types and drops every annotation. */
export function declaredOnly(type: AnnotatedType): AnnotatedType {
  if (!type.annotations.length && !type.parameters && !type.fields.size && !type.methods.size) return type;
  const strip = <M extends AnnotatedField | AnnotatedMethod>(
    members: ReadonlyMap<string, M>,
  ): ReadonlyMap<string, M> =>
    members.size ? new Map([...members].map(([name, member]) => [name, withoutAnnotations(member)])) : members;
  return {
    ...type,
    annotations: EMPTY,
    parameters: type.parameters?.map(withoutAnnotations),
    fields: strip(type.fields),
    methods: strip(type.methods),
  };
}

function withoutAnnotations<E extends Slot | AnnotatedMethod>(element: E): E {
  if ('parameters' in element)
    return { ...element, annotations: EMPTY, parameters: element.parameters.map(withoutAnnotations) };
  return { ...element, annotations: EMPTY, setting: undefined };
}

function isProducing(member: AnnotatedField | AnnotatedMethod): boolean {
  const produces = ({ annotations }: Annotated): boolean =>
    annotations.some(({ value }) => value.type === Produces || value.type === Disposes);
  return produces(member) || ('parameters' in member && member.parameters.some(produces));
}

function isInherited({ type }: Annotation, own: readonly Fact<Annotation>[]): boolean {
  const isScope = ({ role }: AnnotationType): boolean => role === 'scope' || role === 'pseudo-scope';
  return type.inherited && !own.some(({ value }) => value.type === type || (isScope(type) && isScope(value.type)));
}

function factsOf(annotations: readonly Annotation[], origin: Origin): readonly Fact<Annotation>[] {
  let facts: readonly Fact<Annotation>[] = EMPTY;
  for (let i = 0; i < annotations.length; i++) {
    const value = annotations[i]!;
    if (!DECLARING.has(value.type)) facts = plus(facts, { value, origin, overrode: undefined });
  }
  return facts;
}

/** Whether an annotation names the type of the element that it is on, as `Inject(Clock)` does. */
export function statesType({ type, members }: Annotation): boolean {
  return (type === Type || type === Inject || type === Produces) && !!members.value;
}

/** The type that some annotations name. `Inject` and `Produces` win over `Type`. */
function statedType(annotations: readonly Annotation[]): TypeRef | undefined {
  const stating = annotations.filter(statesType);
  const chosen = stating.find(({ type }) => type !== Type) ?? stating[0];
  return chosen && followForwards(chosen.members.value as TypeRef);
}

/** The compiler emits `Object` for interfaces and unions, `Function` for `import type`, and `Promise` for any promise. */
function usefulEmittedType(emitted: unknown): TypeRef | undefined {
  const isVague = emitted === Object || emitted === Function || emitted === Promise;
  return typeof emitted === 'function' && !isVague ? (emitted as TypeRef) : undefined;
}

function slotOf(
  annotations: readonly Annotation[],
  fallback: TypeRef | undefined,
  origin: Origin,
  isListed = false,
): Slot {
  if (!annotations.length)
    return { annotations: EMPTY, origin, type: fallback, isStated: isListed, setting: undefined };
  const stated = statedType(annotations);
  const type = stated ?? fallback;
  const injected = annotations.some((annotation) => annotation.type === Inject);
  const setting = injected ? { value: { kind: 'injection' as const, type }, origin } : undefined;
  return { annotations: factsOf(annotations, origin), origin, type, isStated: isListed || !!stated, setting };
}

function fieldOf(member: MemberDeclaration, owner: Class, origin: Origin, inherited?: AnnotatedField): AnnotatedField {
  const emitted: unknown = Reflect.getOwnMetadata('design:type', member.static ? owner : owner.prototype, member.key);
  const slot = slotOf(member.annotations, usefulEmittedType(emitted) ?? inherited?.type, origin);
  const annotations = withImplements(slot.annotations, member, origin);
  return { ...slot, annotations, name: member.name, static: member.static, access: member.access };
}

function annotatedMethod(
  member: MemberDeclaration,
  owner: Class,
  origin: Origin,
  inherited?: AnnotatedMethod,
): AnnotatedMethod {
  const holder: object = member.static ? owner : owner.prototype;
  const method = memberMethod(owner, member.key, member.static);
  const emitted: unknown = Reflect.getOwnMetadata('design:returntype', holder, member.key);
  const injected = member.annotations.find(({ type, members }) => type === Inject && members.value);
  // `Inject(T)` on a method is short for one parameter of that type.
  const single = injected && [slotOf([injected], undefined, origin)];
  const stated = statedType(member.annotations.filter((each) => each !== injected));
  return {
    name: member.name,
    static: member.static,
    access: member.access,
    origin,
    annotations: withImplements(factsOf(member.annotations, origin), member, origin),
    type: stated ?? usefulEmittedType(emitted) ?? inherited?.type,
    isStated: !!stated,
    parameters: single ?? parametersOf(member, holder, member.key, method, origin) ?? inherited?.parameters ?? EMPTY,
  };
}

/** On a producer, `Implements` describes the product, so it stays an annotation. */
function withImplements(
  facts: readonly Fact<Annotation>[],
  member: Declaration,
  origin: Origin,
): readonly Fact<Annotation>[] {
  const value = member.annotations.find(({ type }) => type === Implements);
  return value ? [...facts, { value, origin }] : facts;
}

const isParameterList = ({ type }: Annotation): boolean => type === Parameters;
const takesSubject = ({ type }: Annotation): boolean =>
  type === Observes || type === ObservesAsync || type === Disposes;

type ParameterList = readonly (ParameterDeclaration | undefined)[];
type Callable = { readonly length: number } | undefined;

/** What `Parameters` or `annotate` lists. An observer or a disposer may leave out the first, whose type its annotation gives. */
function listedParameters({ annotations, listed }: Declaration, callable: Callable): ParameterList | undefined {
  const list = (listed ?? annotations.findLast(isParameterList)?.members.value) as ParameterList | undefined;
  const subject = annotations.find(takesSubject);
  if (!subject || !list?.length) return list;
  const lacksFirst = list.length < (callable?.length ?? 0) && typeIn(list[0]) !== subject.members.value;
  return lacksFirst ? [undefined, ...list] : list;
}

function parametersOf(
  declaration: Declaration,
  holder: object,
  key: string | symbol | undefined,
  callable: Callable,
  origin: Origin,
): Slot[] | undefined {
  const { parameters } = declaration;
  const listed = listedParameters(declaration, callable);
  const isAllListed = listed && !parameters && !listed.includes(undefined);
  const emitted = isAllListed
    ? undefined
    : (Reflect.getOwnMetadata('design:paramtypes', holder, key!) as unknown[] | undefined);
  if (!listed && !emitted && !parameters) return undefined;

  // A parameter that has a default value is not injected, unless it is listed or decorated.
  const required = (): number => (key === undefined ? requiredArguments(holder as Class) : (callable?.length ?? 0));
  const needed = listed?.length ?? Math.min(required(), emitted?.length ?? Infinity);
  const count = Math.max(needed, parameters?.length ?? 0);
  const slots = new Array<Slot>(count);
  for (let position = 0; position < count; position++) {
    const entry = listed?.[position];
    const type = typeIn(entry);
    const decorators = parameters?.[position] ?? EMPTY;
    const all = Array.isArray(entry) ? (entry.slice(1) as Annotation[]).concat(decorators) : decorators;
    slots[position] = slotOf(all, type ? followForwards(type) : usefulEmittedType(emitted?.[position]), origin, !!type);
  }
  return slots;
}

function typeIn(declared: ParameterDeclaration | undefined): TypeRef | undefined {
  return (Array.isArray(declared) ? declared[0] : declared) as TypeRef | undefined;
}
