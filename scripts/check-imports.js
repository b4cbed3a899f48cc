// Holds the source to its architecture: a folder imports only from the rows above its own.
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import ts from 'typescript';

const ROWS = [
  ['problems'],
  ['model', 'expression'],
  ['annotations', 'values'],
  ['overlay'],
  ['discovery'],
  ['deployment'],
  ['runtime'],
  ['reload'],
  ['explain'],
  ['container'],
  ['index.ts'],
  ['tools'],
  ['cli'],
];
/** These stand on the public API alone, as an outside package would. Each may use those before it. */
const SUBPATHS = ['etcd', 'testing', 'http', 'extras'];

const source = path.resolve(process.argv[2] ?? 'src');
const folderOf = (file) => path.relative(source, file).split(path.sep)[0].replace(/\.js$/, '.ts');
const rowOf = (folder) => ROWS.findIndex((row) => row.includes(folder));

function isAllowed(from, target) {
  const to = folderOf(target);
  if (from === to) return true;
  if (!SUBPATHS.includes(from)) return rowOf(to) !== -1 && rowOf(to) < rowOf(from);
  return (
    to === 'index.ts' ||
    (SUBPATHS.slice(0, SUBPATHS.indexOf(from)).includes(to) && target === path.join(source, to, 'index.js'))
  );
}

const breaches = readdirSync(source, { recursive: true })
  .filter((name) => /\.c?ts$/.test(name))
  .flatMap((name) => {
    const file = path.join(source, name);
    return ts
      .preProcessFile(readFileSync(file, 'utf8'))
      .importedFiles.map(({ fileName }) => fileName)
      .filter(
        (specifier) =>
          specifier.startsWith('.') && !isAllowed(folderOf(file), path.resolve(path.dirname(file), specifier)),
      )
      .map((specifier) => `${name} may not import ${specifier}`);
  });
console.log(breaches.join('\n') || 'Imports run one way.');
process.exitCode = breaches.length ? 1 : 0;
