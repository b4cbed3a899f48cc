import type { ClassDescriptions } from '../../classes/describe.js';
import type { Modules } from '../modules/modules.js';
import type { NameResolver } from './name-resolver.js';
import type { Catalog } from '../scan/catalog.js';

/** The app's classes and modules, once they have been scanned. */
export interface App {
  readonly catalog: Catalog;
  readonly modules: Modules;
  readonly resolver: NameResolver;
  readonly classes: ClassDescriptions;
}
