import type { Origin } from '../problems/origin.js';
import { Token, typeName, type Class, type TypeRef } from './types.js';

/** Where a class, token, annotation type or function of the app comes from. */
export interface Export {
  /** The name that it is exported or listed under. Messages use it. */
  readonly name: string;
  /** The other names that modules export it under. */
  readonly aliases: readonly string[];
  /** `src/mail.js#Mailer`, from the module that declares it; or, if it is listed, its name. */
  readonly key: string;
  /** The module that the scan found it in, from the root. */
  readonly module: string | undefined;
  /** The folders between the scanned folder and that module, with dots. */
  readonly package: string | undefined;
}

/** Gives types their names for messages, and their keys. */
export class TypeNames {
  readonly exports: ReadonlyMap<unknown, Export>;
  readonly #keys = new Map<unknown, string>();
  readonly #uses = new Map<string, number>();

  constructor(exports: ReadonlyMap<unknown, Export>) {
    this.exports = exports;
  }

  /** The name that something is exported or listed under. */
  readonly knownAs = (value: unknown): string | undefined => this.exports.get(value)?.name;

  /** The origin of what a class's own decorators say. */
  readonly originOf = (owner: Class): Origin => ({ label: `class ${this.of(owner)}`, owner });

  /** A type as messages write it. */
  of(type: TypeRef): string {
    return typeName(type, this.knownAs);
  }

  /**
   * A text that stands for a type in every plan and every process. Types that would share one are numbered: listed
   * ones in the order of the list, and then any others in the order in which they are asked for.
   */
  keyOf(type: TypeRef): string {
    if (!this.#keys.size) this.exports.forEach(({ key }, value) => this.#assign(value, key));
    return this.#keys.get(type) ?? this.#assign(type, this.exports.get(type)?.key ?? this.#unexportedKey(type));
  }

  /** The types that have got a key and that no module exports, in the order in which they got it. */
  unexported(): TypeRef[] {
    return [...this.#keys.keys()].filter((type) => !this.exports.has(type)) as TypeRef[];
  }

  #unexportedKey(type: TypeRef): string {
    if (!(type instanceof Token)) return type.name;
    if (!type.args.length) return type.module ? `${type.module}#${type.name}` : type.name;
    return `${type.raw ? this.keyOf(type.raw) : type.name}<${type.args.map((arg) => this.keyOf(arg)).join()}>`;
  }

  #assign(value: unknown, wanted: string): string {
    const base = typeof wanted === 'string' && wanted ? wanted : 'anonymous';
    const count = (this.#uses.get(base) ?? 0) + 1;
    const key = count > 1 ? `${base}~${count}` : base;
    this.#uses.set(base, count);
    this.#keys.set(value, key);
    return key;
  }
}
