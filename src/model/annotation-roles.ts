import { annotationKey, type Annotation, type AnnotationRole, type AnnotationType } from './annotation.js';
import { EMPTY, plus } from './lists.js';

/** The roles that overlays and extensions have given, each with the annotations that the type brings with it. */
export type GivenRoles = ReadonlyMap<
  AnnotationType,
  { readonly role: AnnotationRole; readonly meta: readonly Annotation[] }
>;

/** What each annotation type means in one plan: its own role, unless an overlay or an extension gave it another. */
export class AnnotationRoles {
  #given: GivenRoles;

  constructor(given: GivenRoles = new Map()) {
    this.#given = given;
  }

  get given(): GivenRoles {
    return this.#given;
  }

  /** The given roles, as data to compare with that of another plan. */
  get snapshot(): unknown {
    return [...this.#given].map(([type, { role, meta }]) => [type, role, meta.map(annotationKey)]);
  }

  /** Whether a type may be given a role: it is the app's own, and has no other role. */
  canDefine(type: AnnotationType, role: AnnotationRole): boolean {
    return !type.targets && [role, 'plain'].includes(this.roleOf(type));
  }

  /** Gives a type a role, and adds to what it brings with it. A new scope replaces the old one. */
  define(type: AnnotationType, role: AnnotationRole, meta: readonly Annotation[] = []): void {
    const kept = this.metaOf(type).filter((old) => !meta.some((added) => this.competes(old.type, added.type)));
    this.#given = new Map(this.#given).set(type, { role, meta: [...kept, ...meta] });
  }

  roleOf(type: AnnotationType): AnnotationRole {
    return this.#given.get(type)?.role ?? type.role;
  }

  metaOf(type: AnnotationType): readonly Annotation[] {
    return this.#given.get(type)?.meta ?? type.meta;
  }

  isScope(type: AnnotationType): boolean {
    const role = this.roleOf(type);
    return role === 'scope' || role === 'pseudo-scope';
  }

  /** Whether one element can have only one of the two. */
  competes(a: AnnotationType, b: AnnotationType): boolean {
    return a === b || (this.isScope(a) && this.isScope(b));
  }

  /** Those of the annotations that have a role. */
  withRole(annotations: readonly Annotation[], role: AnnotationRole): readonly Annotation[] {
    let found: readonly Annotation[] = EMPTY;
    for (let i = 0; i < annotations.length; i++)
      if (this.roleOf(annotations[i]!.type) === role) found = plus(found, annotations[i]!);
    return found;
  }

  /** What the stereotypes and bindings among these bring with them, at any depth, nearest first. */
  implied(annotations: readonly Annotation[]): readonly Annotation[] {
    let found: readonly Annotation[] = EMPTY;
    let seen: Set<AnnotationType> | undefined;
    for (let i = 0; i < annotations.length + found.length; i++) {
      const { type } = annotations[i] ?? found[i - annotations.length]!;
      const meta = this.metaOf(type);
      if (!meta.length || seen?.has(type)) continue;
      (seen ??= new Set()).add(type);
      found = found.concat(meta);
    }
    return found;
  }

  /** The interceptor bindings of an element. One said directly hides an implied one of its type. */
  bindingsOf(annotations: readonly Annotation[]): Annotation[] {
    const all = this.withRole([...annotations, ...this.implied(annotations)], 'binding');
    return all.filter((binding, i) => all.findIndex(({ type }) => type === binding.type) === i);
  }
}
