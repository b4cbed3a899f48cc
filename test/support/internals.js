// For the few tests that hold two readers of the same text to each other, which the public API does not tell apart.
import path from 'node:path';
import { buildSync } from 'esbuild';
import { PACKAGE, project } from './project.js';

/** The exports of some source files, such as `model/shape.ts`, from one bundle. */
export function internals(...files) {
  const scratch = project();
  buildSync({
    stdin: {
      contents: files.map((file) => `export * from './${file}';`).join('\n'),
      resolveDir: path.join(PACKAGE, 'src'),
    },
    outfile: scratch.at('internals.js'),
    bundle: true,
    platform: 'node',
    format: 'esm',
    banner: { js: "const require = process.getBuiltinModule('module').createRequire(import.meta.url);" },
  });
  return scratch.load('internals.js');
}
