// The overlay files of the examples, and a project whose schemas the tests hold files against.
import fs from 'node:fs';
import path from 'node:path';
import { PACKAGE } from '../support/project.js';

function filesUnder(folder) {
  return fs
    .readdirSync(folder, { withFileTypes: true })
    .filter(({ name }) => !/^(\.|node_modules$|dist$)/.test(name))
    .flatMap((entry) =>
      entry.isDirectory() ? filesUnder(path.join(folder, entry.name)) : [path.join(folder, entry.name)],
    );
}

/** The overlays under config-examples/ with one of these extensions, as paths from the package. */
export function exampleOverlays(...extensions) {
  const isOverlay = (file) =>
    /beans|hotfix/.test(path.basename(file)) ||
    /^\s*"?(beans|imports|properties|scan|alternatives|interceptors|decorators)"?:|<beans\b/m.test(
      fs.readFileSync(file, 'utf8'),
    );
  return filesUnder(path.join(PACKAGE, 'config-examples'))
    .filter(
      (file) =>
        extensions.includes(path.extname(file)) &&
        !/(package(-lock)?|tsconfig|schema)\.json$/.test(file) &&
        isOverlay(file),
    )
    .map((file) => path.relative(PACKAGE, file));
}

export const APP = `
import { annotate, ApplicationScoped, arrayOf, enumOf, qualifier, token, Type } from 'topstitch';
export const Store = token('Store');
export const Room = qualifier('Room', { value: String });
export class Base { retries = 1; }
export class Mailer extends Base {
  host = 'localhost'; port = 25; secure = false; password = 'hunter2'; level; ports; pool = { max: 1 }; anything; #hidden;
  setTimeout(ms) {}
  open() {}
}
annotate(Mailer, {
  annotations: [ApplicationScoped()],
  fields: { level: [Type(enumOf({ LOW: 1, HIGH: 2 }))], ports: [Type(arrayOf(Number))] },
});
export class Fake { sent = 0; }
`;
