// Which bean has which name, as the classes and the layers so far have left it.
import { Alternative, DefaultBean, Vetoed } from '../../classes/annotations/built-in.js';
import { producersOf } from '../../classes/bean-types.js';
import { defaultName, namedOf } from '../../classes/qualifiers.js';
import { annotationsOf, has, type AnnotatedType } from '../../model/annotated-type.js';
import type { AnnotationRoles } from '../../model/annotation-roles.js';
import { append, EMPTY } from '../../model/lists.js';
import { APPLICATION_PRECEDENCE, type DiscoveryMode, type Entry } from '../../model/overlay.js';
import type { Class } from '../../model/types.js';
import { Problems } from '../../problems/collector.js';
import type { Origin } from '../../problems/origin.js';
import type { App } from '../names/app.js';
import { whyNoBean } from '../scan/bean-classes.js';

/** Seam's precedence of a framework's component, which a `DefaultBean` is taken to have. */
const FRAMEWORK_PRECEDENCE = 10;

/** A bean that has a name. */
export interface Holder {
  /** Undefined for a producer, and where the class is not known. */
  readonly class: Class | undefined;
  readonly precedence: number;
  readonly origin: Origin;
  /** `class`: the bean that a scanned class has of itself. `factory` beats any component. */
  readonly kind: 'class' | 'factory' | 'other';
}

/** What a class's own annotations say. */
export interface ClassFacts {
  readonly type: AnnotatedType;
  readonly named: string | undefined;
  readonly scope: string | undefined;
  readonly isAlternative: boolean;
}

/** The holders of names, and the classes whose own bean no component has taken yet. */
export class KnownComponents {
  readonly #holders = new Map<string, Holder[]>();
  readonly #unclaimed = new Set<Class>();
  readonly #unscoped = new Map<string, Class>();
  readonly #app: App;
  readonly #roles: AnnotationRoles;

  constructor(app: App, roles: AnnotationRoles, mode: DiscoveryMode) {
    this.#app = app;
    this.#roles = roles;
    for (const found of app.catalog.classes()) {
      const facts = this.factsOf(found.class);
      if (!facts || app.resolver.excludedClasses.has(found.class)) continue;
      if (whyNoBean(facts.type, found.isListed, mode, roles)) {
        const isOnlyNamed =
          facts.named !== undefined && !facts.scope && !facts.isAlternative && !has(facts.type, Vetoed);
        if (isOnlyNamed) this.#unscoped.set(facts.named, found.class);
        continue;
      }
      this.#unclaimed.add(found.class);
      const { type, named, isAlternative } = facts;
      if (isAlternative) continue;
      const precedence = has(type, DefaultBean) ? FRAMEWORK_PRECEDENCE : APPLICATION_PRECEDENCE;
      if (named !== undefined) this.add(named, { class: found.class, precedence, origin: type.origin, kind: 'class' });
      for (const member of producersOf(type)) {
        const name = namedOf(member, () => defaultName(member.name, true), roles);
        if (name !== undefined) this.add(name, { class: undefined, precedence, origin: member.origin, kind: 'other' });
      }
    }
  }

  /** Undefined for a class whose annotations are faulty, which the merge reports. */
  factsOf(given: Class): ClassFacts | undefined {
    const type = new Problems().attempt(() => this.#app.classes.decorated(given));
    if (!type) return undefined;
    const own = annotationsOf(type);
    return {
      type,
      named: namedOf(type, () => defaultName(this.#app.resolver.names.of(given), false), this.#roles),
      scope: [...own, ...this.#roles.implied(own)].find((each) => this.#roles.isScope(each.type))?.type.name,
      isAlternative: has(type, Alternative),
    };
  }

  names(): Iterable<string> {
    return this.#holders.keys();
  }

  /** The name that a class's bean has, if it has exactly one. */
  nameOf(given: Class | undefined): string | undefined {
    const names = [...this.names()].filter(
      (name) => given && this.holdersOf(name).some((each) => each.class === given),
    );
    return names.length === 1 ? names[0] : undefined;
  }

  /** Whether a bean has a name, or a class that is no bean yet. */
  isKnown(name: string): boolean {
    return this.#holders.has(name) || this.#unscoped.has(name);
  }

  /** A class that has a name and is no bean only for want of a scope. In Seam, the name alone makes a component. */
  takeUnscoped(name: string): Class | undefined {
    const found = this.#holders.has(name) ? undefined : this.#unscoped.get(name);
    this.#unscoped.delete(name);
    return found;
  }

  holdersOf(name: string): readonly Holder[] {
    return this.#holders.get(name) ?? EMPTY;
  }

  add(name: string, holder: Holder): void {
    append(this.#holders, name, holder);
  }

  remove(name: string, holder: Holder): void {
    const rest = this.holdersOf(name).filter((each) => each !== holder);
    if (rest.length) this.#holders.set(name, rest);
    else this.#holders.delete(name);
    if (holder.kind === 'class') this.#unclaimed.delete(holder.class!);
  }

  /** Takes a class's own bean for a component. Returns false if it has none, or that is taken or has another name. */
  claim(given: Class, name: string): boolean {
    return (this.factsOf(given)?.named ?? name) === name && this.#unclaimed.delete(given);
  }
}

/** The name that an ordinary entry gives to the bean that it makes, if it is written out. */
export function nameGivenBy({ action, annotations }: Entry): string | undefined {
  const value = annotations.find(({ name }) => name.local === 'Named')?.members[0]?.value;
  return action !== 'observe' && value?.kind === 'scalar' ? value.text : undefined;
}
