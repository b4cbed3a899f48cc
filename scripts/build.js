// Generates the schema's validator, and bundles the source into dist/. Node loads a few files much faster than many.
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import standaloneCode from 'ajv/dist/standalone/index.js';
import { build } from 'esbuild';

process.chdir(`${import.meta.dirname}/..`);

const ajv = new Ajv({
  allErrors: true,
  verbose: true,
  ownProperties: true,
  allowUnionTypes: true,
  messages: false,
  code: { source: true, esm: true },
});
const schema = JSON.parse(readFileSync('schemas/overlay.schema.json', 'utf8'));
const validators = { validate: schema.$id, validateEntry: `${schema.$id}#/definitions/entry` };
writeFileSync('src/overlay/data/validator.generated.js', standaloneCode(ajv.addSchema(schema), validators));

/** Bundled as ESM, the `require` in xml/parser.cts would be a shim that throws. It stays a CommonJS file of its own. */
const commonJsParser = {
  name: 'commonjs-parser',
  setup: (bundler) =>
    bundler.onResolve({ filter: /^\.\/parser\.cjs$/ }, () => ({ path: './xml-parser.cjs', external: true })),
};

/** Imported from ESM, all of reflect-metadata would be searched for exports, which is a third of our import time. */
const requiredMetadata = {
  name: 'required-metadata',
  setup: (bundler) =>
    bundler.onResolve({ filter: /^reflect-metadata$/ }, () => ({ path: './metadata.cjs', external: true })),
};

/**
 * esbuild makes a chunk for each set of entry points that share code, and Node pays for each file. With this, what is
 * loaded later shares all of the core, and `import 'topstitch'` reads one chunk.
 */
const wholeCore = {
  name: 'whole-core',
  setup: (bundler) =>
    bundler.onLoad({ filter: /overlay[\\/](data|xml)[\\/](read-\w+|to-overlay)\.ts$/ }, ({ path }) => ({
      contents: `${readFileSync(path, 'utf8')}\nimport '../../index.js';`,
      loader: 'ts',
    })),
};

for (const name of existsSync('dist') ? readdirSync('dist') : [])
  if (name !== 'types') rmSync(`dist/${name}`, { recursive: true });
const subpaths = ['http', 'testing', 'etcd', 'extras']
  .map((name) => [name, `src/${name}/index.ts`])
  .filter(([, file]) => existsSync(file));
const shared = { outdir: 'dist', platform: 'node', target: 'node20', sourcemap: true, logLevel: 'warning' };
await build({
  ...shared,
  entryPoints: { index: 'src/index.ts', cli: 'src/cli/main.ts', ...Object.fromEntries(subpaths) },
  format: 'esm',
  bundle: true,
  splitting: true,
  packages: 'external',
  plugins: [commonJsParser, requiredMetadata, wholeCore],
});
await build({
  ...shared,
  entryPoints: { 'xml-parser': 'src/overlay/xml/parser.cts' },
  format: 'cjs',
  outExtension: { '.js': '.cjs' },
});
await build({
  entryPoints: [
    { in: 'src/tools/graph/page/main.ts', out: 'graph-page' },
    { in: 'src/tools/graph/page/style.css', out: 'graph-page' },
  ],
  outdir: 'dist',
  bundle: true,
  minify: true,
  legalComments: 'none',
  banner: {
    js: `/* This includes dagre and graphlib.\n${readFileSync('node_modules/@dagrejs/dagre/LICENSE', 'utf8')}*/`,
  },
});
// One wide character, in a comment or a pattern, and Node decodes a whole file slowly into twice the memory.
for (const name of readdirSync('dist').filter((each) => each.startsWith('chunk-') && each.endsWith('.js'))) {
  const escape = (wide) => `\\u${wide.charCodeAt(0).toString(16).padStart(4, '0')}`;
  writeFileSync(`dist/${name}`, readFileSync(`dist/${name}`, 'utf8').replace(/[\u0080-\uffff]/g, escape));
}
writeFileSync('dist/metadata.cjs', "require('reflect-metadata');\n");
chmodSync('dist/cli.js', 0o755);
