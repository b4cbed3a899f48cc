// As cell.js, for the import row, in a process that has loaded none of Node's modules for itself.
import { CONTENDERS } from './rows.js';
import { once } from './timing.js';

const { specifiers } = CONTENDERS[process.argv[3]];
const [figures, loaded] = await once(async () => {
  let last;
  for (const specifier of specifiers) last = await import(specifier);
  return last;
});
if (Object.keys(loaded).length === 0) throw new Error(`${specifiers.at(-1)} exports nothing.`);
console.log(JSON.stringify(figures));
