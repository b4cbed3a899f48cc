import { expect } from 'chai';
import fc from 'fast-check';
import { internals } from '../support/internals.js';

const name = fc.constantFrom('a', 'b', 'port', 'get', 'async', 'static', 'default', '#c');
const value = fc.constantFrom(
  '1',
  '1n',
  "'x'",
  '"a;b"',
  'true',
  'null',
  'NaN',
  'p',
  'p + 1',
  '[1]',
  '/x/',
  'p.q',
  '1 .x',
  '1.5',
  '1e3',
  '-1',
  "'it\\'s'",
  '`t`',
  '5 * 1000',
  '4 / 2',
  "new Map([[1, { id: 1, text: ')' }]])",
  "new Set(['a',\n 'b' /* } */])",
  '{ host: "h", port: 25 }',
  '(p, [1])',
  'p ? 1\n: 2',
  '() => { this.late = 1; }',
  'function () { return 1; }',
  'register(this)',
  'new.target?.PORT ?? 25',
  'super.port ?? 25',
  'async () => { await p; }',
  'é',
);
const end = fc.constantFrom(';', ';', ';', ';', '\n', '/*\n*/', '; // this.z = 1;\n');
const join = (...parts) =>
  fc.tuple(...parts.map((part) => (typeof part === 'string' ? fc.constant(part) : part))).map((all) => all.join(' '));
const some = (part) => fc.array(part, { maxLength: 3 }).map((all) => all.join(' '));

const member = fc.oneof(
  join(name, end),
  join(name, '=', value, end),
  fc.constantFrom(
    'run() { this.count = 1; }',
    'async load() { this.a = 2; }',
    'setPort(v) { this.b = v; }',
    "say() { return '}'; }",
  ),
);
const statement = join(fc.constantFrom('this.a', 'this.port', 'this.other', 'this[p]'), '=', value, end);
const parameters = fc.constantFrom('', 'p', 'p, q,', 'p = 1', '...p');
const constructor = fc.option(join('constructor(', parameters, ') {', some(statement), '}'), { nil: '' });
const classText = join(
  'class',
  fc.constantFrom('', 'A', 'A extends Object'),
  '{',
  some(member),
  constructor,
  some(member),
  '}',
);

describe('the quick ways to read a class', () => {
  it('give what parsing all of it gives', async () => {
    const files = ['shape', 'own-shape', 'simple-class'].map((file) => `classes/shapes/${file}.ts`);
    const { parseShape, readSimpleClass, shapeOf } = await internals(...files);
    const sorted = (fields) =>
      [...fields].map(([key, { type, initialiser }]) => [key, String(type), initialiser]).sort();
    const parsed = (fields) => new Map([...fields].map(([key, { type, initialiser }]) => [key, { type, initialiser }]));
    let simple = 0;
    const agree = (text) => {
      let type;
      try {
        type = new Function(`return ${text}`)();
      } catch {
        return; // Not every mixture is a class.
      }
      const whole = parseShape(type, text, []);
      expect(sorted(shapeOf(type).fields)).to.deep.equal(sorted(whole.fields));
      const quick = readSimpleClass(text);
      if (quick && ++simple) expect({ ...quick, fields: parsed(quick.fields) }).to.deep.equal(whole);
    };
    fc.assert(fc.property(classText, agree), { seed: 1, numRuns: 4000 });
    expect(simple).to.be.above(50);
  });
});
