import { blankType, has, type AnnotatedType } from '../model/annotated-type.js';
import { NO_HIERARCHY, type Hierarchy } from '../model/generics.js';
import { CLASS } from '../model/kinds.js';
import { TypeNames } from '../model/type-names.js';
import { Token, type Class, type TypeRef } from '../model/types.js';
import { Problems } from '../problems/collector.js';
import { fault, messageOf } from '../problems/errors.js';
import type { Origin } from '../problems/origin.js';
import type { Secrets } from '../problems/secrets.js';
import { Inject, Produces, Secret } from './annotations/built-in.js';
import { declarationEdits } from './annotations/declarations.js';
import { withDeclaredTypes } from './declared-slots.js';
import { fieldType } from './members.js';
import { declaredOnly, reflect } from './reflect.js';
import type { DeclaredTypes } from './types-file/declared-types.js';

/** The descriptions that one container keeps from plan to plan. Each holds for as long as the code does not change. */
export class DescriptionCache {
  readonly #entries = new WeakMap<Class, { readonly described: AnnotatedType; readonly version: number }>();
  readonly #imports: () => number;

  /** `imports` counts the modules that the container has imported, since a new one may give a declared type its class. */
  constructor(imports: () => number) {
    this.#imports = imports;
  }

  /** Grows whenever the description of a class may have changed. */
  get version(): number {
    return declarationEdits() + this.#imports();
  }

  get(type: Class, describe: () => AnnotatedType): AnnotatedType {
    const { version } = this;
    const entry = this.#entries.get(type);
    if (entry?.version === version) return entry.described;
    const described = describe();
    this.#entries.set(type, { described, version });
    return described;
  }
}

/** Describes each class once for a plan. Every stage that needs to know a class asks here. */
export class ClassDescriptions {
  /** Undefined without a types file. */
  readonly declaredTypes: DeclaredTypes | undefined;
  readonly hierarchy: Hierarchy;
  readonly #names: TypeNames;
  readonly #secrets: Secrets;
  readonly #cache: DescriptionCache;
  readonly #described = new Map<Class, AnnotatedType>();

  /** `secrets` is told of each field that is marked `Secret`. */
  constructor(
    names: TypeNames,
    secrets: Secrets,
    declaredTypes?: DeclaredTypes,
    cache = new DescriptionCache(() => 0),
  ) {
    this.#cache = cache;

    this.declaredTypes = declaredTypes;
    this.hierarchy = declaredTypes?.registry ?? NO_HIERARCHY;
    this.#names = names;
    this.#secrets = secrets;
  }

  /** Grows whenever the description of a class may have changed. */
  get version(): number {
    return this.#cache.version;
  }

  /** A class with its declared types and its decorators. */
  decorated(type: Class): AnnotatedType {
    let described = this.#described.get(type);
    if (described) return described;
    described = this.#cache.get(type, () => this.#describe(type));
    this.#described.set(type, described);
    return this.#noteSecrets(described);
  }

  /** As `decorated`, for a class that takes the place of its superclass, and so keeps that class's producers. */
  replacing(type: Class, superclass: Class): AnnotatedType {
    return this.#noteSecrets(this.#describe(type, superclass));
  }

  /** A class with its declared types and none of its decorators. */
  bare(type: Class): AnnotatedType {
    const bare = declaredOnly(this.decorated(type));
    return bare.declared ? withDeclaredTypes(bare, bare.declared) : bare;
  }

  /** What is known of a producer's product before any overlay: its class's members, and no constructor. */
  product(type: TypeRef | undefined, origin: Origin): AnnotatedType {
    if (type instanceof Token && typeof type.raw === 'function') return this.product(type.raw, origin);
    if (type instanceof Token)
      return { ...blankType(undefined, origin), declared: this.declaredTypes?.ofInterface(type) };
    if (!type || type === Object) return blankType(undefined, origin);
    return { ...this.bare(type as Class), origin, parameters: undefined };
  }

  #noteSecrets(described: AnnotatedType): AnnotatedType {
    described.fields.forEach((field) => has(field, Secret) && this.#secrets.addName(field.name));
    return described;
  }

  #describe(type: Class, standsFor?: Class): AnnotatedType {
    const { originOf } = this.#names;
    const declared = this.declaredTypes?.ofClass(type);
    let described: AnnotatedType;
    try {
      described = reflect(type, { originOf, standsFor, declared });
    } catch (error) {
      const message = `The decorators of ${this.#names.of(type)} cannot be read: ${messageOf(error)}`;
      throw fault('DEFINITION', message, originOf(type), error);
    }
    if (declared) described = withDeclaredTypes(described, declared);
    for (const field of described.fields.values()) {
      if (field.type || !(has(field, Inject) || has(field, Produces))) continue;
      const typed = { ...field, type: fieldType(described, field.name, undefined) };
      described = { ...described, fields: new Map(described.fields).set(field.name, typed) };
    }
    return described;
  }
}

/** Tells `secrets` of the `Secret` fields of some classes, for a start that fails before it describes any class. */
export function noteSecretFields(values: readonly unknown[], secrets: Secrets): void {
  const classes = new ClassDescriptions(new TypeNames(new Map()), secrets);
  const ignored = new Problems();
  for (const value of values) if (CLASS.accepts(value)) ignored.attempt(() => classes.decorated(value));
}
