import vm from 'node:vm';
import { expect } from 'chai';
import fc from 'fast-check';
import { internals } from '../support/internals.js';

const ROUNDS = Number(process.env.FUZZ_ROUNDS ?? 100) * 20;
const SEED = Number(process.env.FUZZ_SEED ?? 1);

const PLAIN = {
  'literal fields': `class A { a = 'x'; b = -1.5; c = true; d = []; e = {}; f = new Map(); g; #h = 1_000; i = null; }`,
  'a constructor that assigns': 'class A extends B { constructor(a, b) { super(a); this.b = b; this.c = 25; } }',
  "a minifier's output": 'class extends B{a=!0;b="x";constructor(c,d){super();this.e=c}}',
  comments: 'class A {\n  // a = 1;\n  /** b = 2; */\n  c = 3; /* d */\n}',
  'methods that add no field': 'class A { a = 1; b() { this.a++; return this; } async c(d = {}) { this.b(); } }',
};

const NOT_PLAIN = {
  'a field that a method adds': 'class A { a() { this.b = 1; } }',
  'a setter': 'class A { #a = 1; set b(c) { this.#a = c; } }',
  'a method that sets': 'class A { #a = 1; setB(c) { this.#a = c; } }',
  'an initialiser with an operator': `class A { a = 1 + ''; }`,
  'a default value': 'class A { constructor(a = 1) { this.a = a; } }',
  'a constructor that hands the instance on': 'class A { constructor(a) { Object.assign(this, a); } }',
  'a field after a method': 'class A { a() {} b = 1; }',
  'a comment of ten million characters': `class A { /*${'x'.repeat(1e7)}*/ a = 1; }`,
  'a function': 'function A() { this.a = 1; }',
};

const oneOf = (...texts) => fc.constantFrom(...texts);
const joined = (...parts) =>
  fc.tuple(...parts.map((part) => (typeof part === 'string' ? fc.constant(part) : part))).map((all) => all.join(''));
const mostly = (usual, odd) => fc.oneof({ arbitrary: usual, weight: 12 }, odd);
const many = (item) => fc.array(joined(item, gap), { maxLength: 3 }).map((items) => items.join(''));

const gap = mostly(oneOf('', ' ', '\n'), oneOf('\r\n', '// a = 1;\n', '/* b = 2; */', '/* } */', '// this.c = 1\n'));
const name = mostly(oneOf('a', 'b', 'c'), oneOf('#p', 'static', 'get', 'async', '$', 'é', 'aé', '\\u0061'));
const value = mostly(
  oneOf("'x'", '"y;"', '1', '-2.5', 'true', '!1', '[]', '{}', 'new Map()', 'new Set()', 'x', 'null', 'NaN'),
  oneOf("'\\''", '1n', '0x1f', '1e3', '1 + x', "'a'.length", '[1]', '{ a: 1 }', 'this', '`t`', '/r/', '-x', '"}"'),
);
const end = mostly(oneOf(';'), oneOf('', '\n', ' ;', ';;'));
const field = fc.oneof(joined(name, end), joined(name, oneOf('=', ' = '), value, end));
const assignment = joined('this.', name, oneOf('=', ' = '), value, end);
const statement = fc.oneof(
  assignment,
  joined('this.', name, oneOf('();', '.d = 1;', '++;', ' += 1;', ' /**/ = 1;', '?.d;')),
  oneOf('return this;', "this['d'] = 1;", '(this).d = 1;', 'f(this, "d", 1);', '() => { this.d = 1; };', 'x = "}";'),
);
const constructor = joined(
  'constructor(',
  mostly(oneOf('', 'x', 'x, y', 'x,'), oneOf('x = 1', '{ x }', '...x')),
  ') {',
  oneOf('super();', 'super(x);', 'super(...x);'),
  many(mostly(assignment, statement)),
  '}',
);
const method = joined(
  mostly(oneOf('m', 'n', 'async o'), oneOf('setA', 'set a', 'static s', '*g', '#q', "'m'")),
  '(x) {',
  many(statement),
  '}',
);
const source = joined(
  oneOf('class A extends B {', 'class extends B{'),
  gap,
  oneOf('#p;', '#p = 1;'),
  many(field),
  fc.oneof(fc.constant(''), constructor),
  many(mostly(method, field)),
  '}',
);

describe('the patterns that read a plain class', () => {
  let readers;
  beforeEach(async () => {
    readers ??= await internals('model/plain-shape.ts', 'model/shape.ts');
    await readers.loadShapeReader();
  });

  const compile = (text) => vm.runInThisContext(`(B) => (${text})`)(class {});

  /** Returns whether they read it, having checked that the parser then finds the same. */
  function isRead(type) {
    const shape = readers.plainShape(type, String(type));
    const ordered = ({ fields, ...rest }) => ({ fields: [...fields], ...rest });
    if (shape) expect(ordered(shape)).to.deep.equal(ordered(readers.parseShape(type, String(type))));
    return shape !== undefined;
  }

  for (const [what, text] of Object.entries(PLAIN)) it(`read ${what}`, () => expect(isRead(compile(text))).to.be.true);
  for (const [what, text] of Object.entries(NOT_PLAIN))
    it(`give up at ${what}`, () => expect(isRead(compile(text))).to.be.false);

  it('give up at a method that something has since replaced', () => {
    const type = compile('class A { a() { this.b = 1; } }');
    type.prototype.a = { a() {} }.a;
    expect(isRead(type)).to.be.false;
  });

  it('find what the parser finds, in classes made at random', function () {
    this.timeout(ROUNDS * 10);
    let read = 0;
    const agrees = (text) => {
      try {
        read += isRead(compile(text));
      } catch (error) {
        if (!(error instanceof SyntaxError)) throw error;
      }
    };
    fc.assert(fc.property(source, agrees), { seed: SEED, numRuns: ROUNDS });
    expect(read, 'classes that the patterns read').to.be.above(ROUNDS / 20);
  });
});
