// What linking makes of overlays: conditions are decided, names are resolved, and no trace of a file format is left.
import type { AnnotationRoles } from '../../model/annotation-roles.js';
import type { Annotation, AnnotationType } from '../../model/annotation.js';
import type { Action, CallSpec, DiscoveryMode, ValueSpec, Word } from '../../model/overlay.js';
import { token, type Class, type TypeRef } from '../../model/types.js';
import type { Finding } from '../../problems/collector.js';
import type { ContainerError } from '../../problems/errors.js';
import type { Fact, Origin } from '../../problems/origin.js';
import type { Introduction } from '../names/name-resolver.js';
import type { AbsentBean, FoundClass } from '../scan/catalog.js';

/** In a slot's type, this stands for the element type that the class declares for that slot. */
export const DECLARED_ELEMENT: TypeRef = token('declared element');

/** The annotations that an entry adds to one element, and those that it takes away. */
export interface LinkedAnnotations {
  readonly annotations: readonly Fact<Annotation>[];
  readonly without: readonly Fact<AnnotationType>[];
}

/** What an entry says of a field or a parameter. Its value is linked later, and only if no later layer overrides it. */
export interface LinkedSlot extends LinkedAnnotations {
  readonly origin: Origin;
  /** A field's type, or a method's result. */
  readonly type?: TypeRef | undefined;
  readonly value?: ValueSpec | undefined;
  readonly inject?: boolean | undefined;
}

/** What an entry says of a field or a method. */
export interface LinkedMember extends LinkedSlot {
  readonly kind: 'field' | 'method';
  readonly name: string;
  readonly parameters?: readonly LinkedSlot[] | undefined;
  /** The field is made although the class does not show it. */
  readonly create?: boolean | undefined;
}

/** What an entry or an inline bean lays over a class. */
export interface LinkedPatch extends LinkedAnnotations {
  readonly parameters?: readonly LinkedSlot[] | undefined;
  readonly members: readonly LinkedMember[];
  readonly calls: readonly CallSpec[];
  /** The problems of the parts that could not be linked and are left out. They count once the patch is applied. */
  readonly findings?: readonly Finding[];
  /** One of those parts may have been an annotation, so that the wiring cannot be judged. */
  readonly affectsWiring?: boolean;
}

/** An entry whose condition holds. */
export interface LinkedEntry extends LinkedPatch {
  readonly action: Exclude<Action, 'observe'>;
  readonly decorators?: boolean | undefined;
  /** For `remove`: what is said of the bean in place of "is removed". */
  readonly reason?: string | undefined;
  readonly subject: TypeRef;
  readonly origin: Origin;
  /** Where no type has the subject's name: the id, name or key that it may be, and the problem if it is none. */
  readonly bean?: { readonly name: string; readonly ifUnknown: PossibleFailure } | undefined;
  readonly isConditional?: boolean;
  readonly id?: Word | undefined;
  readonly target?: Word | undefined;
  readonly with?: Class | undefined;
  readonly value?: ValueSpec | undefined;
  readonly factory?: Fact<(...args: unknown[]) => unknown> | undefined;
  readonly dispose?: Word | undefined;
}

/** An entry that could not be linked at all. */
export interface FailedEntry {
  readonly error: ContainerError;
  readonly origin: Origin;
  /** The type that it was probably about, if it could have changed the beans of no other type. */
  readonly likelySubject: TypeRef | undefined;
}

/** A failure that may not come about. It holds no error, whose stack would keep a whole plan from being collected. */
export interface PossibleFailure extends Omit<FailedEntry, 'error'> {
  readonly problem: Pick<Finding, 'code' | 'message' | 'origin'>;
}

/** The entries of one layer, in order. */
export interface LinkedLayer {
  readonly name: string;
  readonly isHotfix: boolean;
  /** Seam's rule: a repeated `modify` or `replace` of a class makes another bean, even without an id. */
  readonly repeatsMakeBeans: boolean;
  readonly entries: readonly (LinkedEntry | FailedEntry)[];
}

/** One key of the `set` option. */
export interface LinkedSetting {
  readonly key: string;
  readonly value: unknown;
  readonly origin: Origin;
  /** The ways to split the key into a bean's name and a path, longest name first, each with the type of that name. */
  readonly readings: readonly {
    readonly name: string;
    readonly type: TypeRef | ContainerError | undefined;
    readonly path: readonly string[];
  }[];
}

/** A class or a stereotype that a layer enables. `rank` is that layer's position. */
export interface EnabledType {
  readonly subject: TypeRef | AnnotationType;
  readonly origin: Origin;
  readonly rank: number;
}

/** What the layers' three lists enable. */
export type EnabledTypes = Readonly<Record<'alternatives' | 'interceptors' | 'decorators', readonly EnabledType[]>>;

/** All that the layers and the options say. */
export interface Linked {
  readonly classes: readonly FoundClass[];
  readonly mode: DiscoveryMode;
  /** The classes that a filter excludes, each with the place of that filter. */
  readonly exclusions: ReadonlyMap<unknown, Origin>;
  /** What the layers have named by its module. */
  readonly introductions: readonly Introduction[];
  readonly annotationRoles: AnnotationRoles;
  readonly layers: readonly LinkedLayer[];
  readonly settings: readonly LinkedSetting[];
  readonly enabled: EnabledTypes;
  /** What excluded modules would have offered, and the entries that are dropped with them. */
  readonly absences: readonly AbsentBean[];
  /** An error has left out an entry or a role, so a bean may be missing for that reason alone. */
  readonly isIncomplete: boolean;
  /** The problems of the three lists. */
  readonly findings: readonly Finding[];
}
