import { producersOf, productTypes } from '../../classes/bean-types.js';
import type { AbsentBean } from '../../discovery/scan/catalog.js';
import type { AnnotatedMember } from '../../model/annotated-type.js';
import { withSupertypes, type Hierarchy } from '../../model/generics.js';
import { EMPTY } from '../../model/lists.js';
import type { TypeNames } from '../../model/type-names.js';
import type { TypeRef } from '../../model/types.js';
import type { Origin } from '../../problems/origin.js';
import { typesOf, type MergedDefinition } from '../definition.js';

/** What an entry can be aimed at: a definition's own bean, or one of its producers. */
export interface Target {
  readonly definition: MergedDefinition;
  readonly member?: AnnotatedMember | undefined;
}

/** What messages call a target. */
export function targetName({ definition, member }: Target, names: TypeNames): string {
  const name = definition.id ?? names.of(definition.subject);
  return member ? `${name}.${member.name}` : name;
}

/** The record of why a target is no bean. */
export function absenceOf(target: Target, reason: string, origin: Origin | undefined, names: TypeNames): AbsentBean {
  const types = target.member ? productTypes(target.member) : typesOf(target.definition);
  return { name: targetName(target, names), types, reason, origin };
}

function targetsIn(definition: MergedDefinition): Target[] {
  return [{ definition }, ...producersOf(definition.type).map((member) => ({ definition, member }))];
}

function hasSameTypes(a: MergedDefinition, b: MergedDefinition): boolean {
  const isSame = a.subject === b.subject && a.takenTypes === b.takenTypes && a.type.implements === b.type.implements;
  return isSame && !producersOf(b.type).length;
}

/** The keys of the definitions that have, or once had, each type or name. It adds to another, which it leaves as it is. */
class Index<T> {
  readonly #base: Index<T> | undefined;
  readonly #keys = new Map<T, Set<string>>();

  constructor(base: Index<T> | undefined) {
    this.#base = base;
  }

  add(item: T, key: string): void {
    this.#keys.set(item, (this.#keys.get(item) ?? new Set<string>()).add(key));
  }

  get(item: T): Iterable<string> {
    const [inherited, own] = [this.#base?.get(item), this.#keys.get(item)];
    return inherited && own ? new Set([...inherited, ...own]) : (own ?? inherited ?? EMPTY);
  }
}

/** The definitions so far, found by type or id without a search through all of them. */
export class Registry {
  readonly #byKey: Map<string, MergedDefinition>;
  // Keys are never taken out of the indexes, so a look-up checks each definition that they lead to.
  readonly #byType: Index<TypeRef>;
  readonly #byId: Index<string>;
  /** What is not in `#byType` yet. A merge in which no entry looks for a bean never needs that. */
  readonly #unindexed: MergedDefinition[];
  readonly #byName: Index<string>;
  /** What is not in `#byName` yet. */
  readonly #unnamed: MergedDefinition[];
  readonly #hierarchy: Hierarchy;

  /** It starts with the definitions of `base`, which must not change from now on. */
  constructor(hierarchy: Hierarchy, base?: Registry) {
    this.#hierarchy = hierarchy;
    this.#byKey = new Map(base && base.#byKey);
    this.#byType = new Index(base && base.#byType);
    this.#byId = new Index(base && base.#byId);
    this.#byName = new Index(base && base.#byName);
    this.#unindexed = base ? [...base.#unindexed] : [];
    this.#unnamed = base ? [...base.#unnamed] : [];
  }

  all(): MergedDefinition[] {
    return [...this.#byKey.values()];
  }

  /** Every bean, producers included. */
  targets(): Target[] {
    return this.all().flatMap(targetsIn);
  }

  /** The beans that have a name among those that `namesOf` gives, which must be the same function each time. */
  called(name: string, namesOf: (target: Target) => readonly (string | undefined)[]): Target[] {
    for (const definition of this.#unnamed.splice(0))
      for (const each of targetsIn(definition).flatMap(namesOf))
        if (each !== undefined) this.#byName.add(each, definition.key);
    const definitions = [...this.#byName.get(name)].flatMap((key) => this.#byKey.get(key) ?? []);
    return definitions.flatMap(targetsIn).filter((target) => namesOf(target).includes(name));
  }

  get(key: string): MergedDefinition | undefined {
    return this.#byKey.get(key);
  }

  put(definition: MergedDefinition): void {
    const { key, id } = definition;
    const before = this.#byKey.get(key);
    if (id !== undefined) this.#byId.add(id, key);
    this.#byKey.set(key, definition);
    if (!before || !hasSameTypes(before, definition)) this.#unindexed.push(definition);
    this.#unnamed.push(definition);
  }

  delete(key: string): void {
    this.#byKey.delete(key);
  }

  withId(id: string): MergedDefinition[] {
    const definitions = [...this.#byId.get(id)].map((key) => this.#byKey.get(key));
    return definitions.filter((definition): definition is MergedDefinition => definition?.id === id);
  }

  /** Every bean that has a type, producers included. */
  ofType(type: TypeRef): Target[] {
    this.#unindexed.splice(0).forEach((definition) => this.#index(definition));
    const targets: Target[] = [];
    for (const key of this.#byType.get(type)) {
      const definition = this.#byKey.get(key);
      if (!definition) continue;
      if (this.has(typesOf(definition), type)) targets.push({ definition });
      for (const member of producersOf(definition.type))
        if (this.has(productTypes(member), type)) targets.push({ definition, member });
    }
    return targets;
  }

  /** Whether a bean that declares these types has that one. A `Cache<T>` is no target for an entry about `Cache<User>`. */
  has(types: readonly TypeRef[], type: TypeRef): boolean {
    return types.includes(type) || withSupertypes(types, this.#hierarchy).includes(type);
  }

  #index(definition: MergedDefinition): void {
    const note = (type: TypeRef): void => this.#byType.add(type, definition.key);
    withSupertypes(typesOf(definition), this.#hierarchy).forEach(note);
    producersOf(definition.type).forEach((member) =>
      withSupertypes(productTypes(member), this.#hierarchy).forEach(note),
    );
  }
}
