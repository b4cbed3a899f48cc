// Prints the public API from the built declarations, and fails if api-report.txt differs. --write updates it.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import ts from 'typescript';

process.chdir(`${import.meta.dirname}/..`);
const REPORT = 'api-report.txt';
const entries = Object.entries(JSON.parse(readFileSync('package.json', 'utf8')).exports).filter(
  ([, target]) => target.types,
);
const program = ts.createProgram(
  entries.map(([, { types }]) => types),
  { module: ts.ModuleKind.NodeNext, types: ['node'], skipLibCheck: true },
);
const checker = program.getTypeChecker();
const printer = ts.createPrinter({ removeComments: true });

const resolved = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
const isOurs = (node) => path.resolve(node.getSourceFile().fileName).startsWith(path.resolve('dist'));
const statementOf = (node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node);
const declarationsOf = (symbol) =>
  (symbol.declarations ?? [])
    .map(statementOf)
    .filter((node) => isOurs(node) && node.parent && ts.isSourceFile(node.parent));

const byName = (a, b) => (a.name < b.name ? -1 : a.name > b.name ? 1 : 0);
const textOf = (symbol) =>
  declarationsOf(symbol)
    .map((node) =>
      printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile()).replace(/^(export )?(declare )?/, ''),
    )
    .join('\n');

const sections = entries.map(([subpath, { types }]) => ({
  title: path.posix.join('topstitch', subpath),
  symbols: checker
    .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(types)))
    .map(resolved)
    .sort(byName),
}));

// A type that an export mentions is part of the API too, though it cannot be imported.
const exported = new Set(sections.flatMap(({ symbols }) => symbols));
const reached = new Set(exported);
function visit(node) {
  const symbol = ts.isIdentifier(node) ? checker.getSymbolAtLocation(node) : undefined;
  if (symbol && declarationsOf(resolved(symbol)).length) reached.add(resolved(symbol));
  ts.forEachChild(node, visit);
}
for (const symbol of reached) declarationsOf(symbol).forEach(visit);
sections.push({
  title: 'mentioned by the above',
  symbols: [...reached].filter((symbol) => !exported.has(symbol)).sort(byName),
});

const report = `${sections.map(({ title, symbols }) => `// ${title}\n\n${symbols.map(textOf).join('\n')}`).join('\n\n')}\n`;
if (process.argv.includes('--write')) writeFileSync(REPORT, report);
else if (!existsSync(REPORT) || readFileSync(REPORT, 'utf8') !== report) {
  console.error(`The public API differs from ${REPORT}. If that is meant, run \`npm run api\` and commit the result.`);
  process.exitCode = 1;
}
