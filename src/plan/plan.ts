import type { DeclaredTypes } from '../classes/types-file/declared-types.js';
import type { EnabledTypes } from '../discovery/link/linked.js';
import type { GivenRoles } from '../model/annotation-roles.js';
import type { AnnotationType } from '../model/annotation.js';
import type { CustomContext } from '../model/contracts.js';
import type { Hierarchy } from '../model/generics.js';
import type { Overlay } from '../model/overlay.js';
import type { Reading } from '../model/status.js';
import type { Fact, Source } from '../problems/origin.js';
import type { Problem } from '../problems/problem.js';
import type { KnownSecrets } from '../problems/secrets.js';
import type { PropertySources } from '../values/properties.js';
import type { EnabledDecorator, EnabledInterceptor, Observer, PlannedBean } from './bean.js';
import type { Absences } from './diagnosis.js';

/** One overlay of a plan. */
export interface PlannedLayer {
  readonly kind: 'base' | 'profile' | 'hotfix';
  readonly source: Source;
  /** The overlay's text; or, for an object given in code, the overlay itself. */
  readonly content: string | Overlay;
  /** The name of the layer that imports it, or of the source that it comes from. */
  readonly via: string | undefined;
}

/**
 * Everything that a container runs on, as deeply frozen data. A reload makes another plan.
 * It refers to the user's classes, functions and ready values, which are not frozen.
 */
export interface Plan extends Absences {
  readonly root: string;
  readonly profiles: readonly string[];
  /** In the order in which they apply. */
  readonly layers: readonly PlannedLayer[];
  /** Every enabled bean, inline ones and interceptors too, each at its `index`. */
  readonly beans: readonly PlannedBean[];
  /** Those that can be injected, in the order of discovery. */
  readonly injectable: readonly PlannedBean[];
  /** Two plans have the same only if each look-up finds the bean of the same key in both. They may then share beans. */
  readonly wiring: symbol;
  /** Outermost first. */
  readonly interceptors: readonly EnabledInterceptor[];
  readonly decorators: readonly EnabledDecorator[];
  /** In the order in which they are called. */
  readonly observers: readonly Observer[];
  /** For each custom scope, the way to its current context. */
  readonly contexts: ReadonlyMap<AnnotationType, CustomContext['current']>;
  /** What the types file says, if there is one. It describes the objects that are injected from outside, too. */
  readonly declaredTypes: DeclaredTypes | undefined;
  /** The supertypes that the types file declares. */
  readonly hierarchy: Hierarchy;
  readonly annotationRoles: GivenRoles;
  readonly enabled: EnabledTypes;
  /** The options that its files give, by their dotted names. */
  readonly settings: ReadonlyMap<string, Fact<number | boolean | string>>;
  readonly properties: PropertySources;
  readonly secrets: KnownSecrets;
  /** The hot-fix modules in use, with the hashes of their content. */
  readonly moduleHashes: ReadonlyMap<string, string>;
  readonly warnings: readonly Problem[];
}

/** What one attempt to make a plan came to. */
export interface PlanResult {
  /** Undefined if there was any error. */
  readonly plan: Plan | undefined;
  /** The files that were read, or looked for, whatever the outcome. */
  readonly files: readonly string[];
  /** Every profile that some file or condition is for. */
  readonly knownProfiles: readonly string[];
  readonly reading: Reading;
}
