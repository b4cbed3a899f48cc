import Module, { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import * as api from '../index.js';

/**
 * Makes `require('topstitch')` give the copy that the command runs on. Node does that by itself, but tsx compiles a
 * second copy for a CommonJS project, and the annotations made with that one would not be seen.
 */
export function sharePackageWithRequire(): void {
  // From dist/, where the build puts this module.
  const filename = fileURLToPath(new URL('index.js', import.meta.url));
  createRequire(import.meta.url).cache[filename] ??= Object.assign(new Module(filename), {
    filename,
    loaded: true,
    exports: api,
  });
}
