// The schemas that come with the package.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** The path of a file in `schemas/`. */
export function shippedPath(name: string): string {
  // From dist/, where the build puts this module.
  return fileURLToPath(new URL(`../schemas/${name}`, import.meta.url));
}

/** The text of a file in `schemas/`. */
export function shippedText(name: string): string {
  return readFileSync(shippedPath(name), 'utf8');
}
