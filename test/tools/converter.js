// The converter in this process, since a command for each of some hundred conversions would be too slow.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { PACKAGE } from '../support/project.js';

// The converter is no public export. It is bundled with the public API, so that both know the same annotations.
const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'topstitch-converter-'));
process.once('exit', () => fs.rmSync(folder, { recursive: true, force: true }));
fs.symlinkSync(path.join(PACKAGE, 'node_modules'), path.join(folder, 'node_modules'));
const outfile = path.join(folder, 'bundle.mjs');
await build({
  stdin: {
    resolveDir: path.join(PACKAGE, 'src'),
    contents: `export * as api from './index.ts';
      export { toSettings } from './container/options.ts';
      export { convertFile } from './tools/convert/convert.ts';`,
  },
  banner: { js: "const require = process.getBuiltinModule('node:module').createRequire(import.meta.url);" },
  outfile,
  bundle: true,
  format: 'esm',
  platform: 'node',
  packages: 'external',
});
const { api, toSettings, convertFile } = await import(pathToFileURL(outfile).href);
const { annotate, ApplicationScoped, arrayOf, Dependent, Implements, mapOf, qualifier, token, Type } = api;

const Store = token('Store');
const Room = qualifier('Room', { value: String });
const Marker = api.annotation('Marker');
class Clock {
  zone = 'UTC';
}
class Backoff {
  limit = 1;
  extra;
}
class MemoryStore {}
class SqlStore {
  url = 'none';
}
class Mailer {
  host = 'localhost';
  port = 25;
  secure = false;
  tags = ['base'];
  ports = [];
  retries = [];
  headers = {};
  limits;
  anything;
  clock;
  URL = '';
  log = [];
  constructor(...args) {
    this.args = args;
  }
  note(...args) {
    this.log.push(args);
  }
  open() {
    this.log.push('open');
  }
}
annotate(Clock, { annotations: [Dependent()] });
annotate(MemoryStore, { annotations: [ApplicationScoped(), Implements(Store)] });
annotate(Mailer, {
  annotations: [Dependent()],
  fields: {
    ports: [Type(arrayOf(Number))],
    retries: [Type(arrayOf(Backoff))],
    limits: [Type(mapOf(String, Number))],
    clock: [Type(Clock)],
  },
});
// These two are named by files, and are no beans until an entry says so.
for (const type of [Backoff, SqlStore]) annotate(type, { annotations: [api.Vetoed()] });

export const classes = { Store, Room, Marker, Clock, Backoff, MemoryStore, SqlStore, Mailer };
export { api };

/** Converts a file of a project. `options` are the container's. */
export function convert({ root, at }, file, to, options = { classes }) {
  return convertFile(at(file), to, toSettings({ root, config: [], env: {}, ...options }));
}

/** What an overlay comes to: each bean's attributes and an instance of each, or else that it is refused. */
export async function meaningOf({ root }, file, options = {}) {
  let container;
  try {
    container = await api.createContainer({ root, classes, config: [file], env: { PORT: '2525' }, ...options });
  } catch (error) {
    if (!(error instanceof api.DeploymentError)) throw error;
    return { refused: true };
  }
  try {
    const instances = (type) => [...container.select(type, api.Any())].map((each) => plain(each));
    return {
      beans: container.beanManager
        .getBeans(Object, api.Any())
        .map(({ name, scope, qualifiers }) => [name, scope.name, [...qualifiers].map(describe).sort()]),
      instances: [Mailer, Store, Backoff, String, arrayOf(String)].map(instances),
    };
  } finally {
    await container.shutdown();
  }
}

function describe({ type, members }) {
  return `${type.name}${JSON.stringify(members)}`;
}

function plain(value) {
  return typeof value === 'object' && !Array.isArray(value) ? [value.constructor.name, { ...value }] : value;
}
