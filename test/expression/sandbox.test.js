import { createRequire } from 'node:module';
import { expect } from 'chai';
import fc from 'fast-check';
import { ApplicationScoped, ContainerError, Named, Singleton } from 'topstitch';
import { bean, boot } from '../support/project.js';

/** A careless bean, which holds and returns what no expression may have. */
class Leaky {
  kind = Leaky;
  callback = () => 1;
  list = [1];
  held = { globals: globalThis, process, maker: Function, require: createRequire(import.meta.url) };
  makers = [Function];
  table = new Map([['process', process]]);
  get world() {
    return globalThis;
  }
  getParent() {
    return Object.getPrototypeOf(this);
  }
  getIteratorParent() {
    return Object.getPrototypeOf([].values());
  }
  method() {
    return this;
  }
  give(receiver) {
    return receiver(process);
  }
}
bean(Leaky, [Singleton(), Named('plain')]);
class Proxied extends Leaky {}
bean(Proxied, [ApplicationScoped(), Named('proxied')]);

const start = () => boot({ classes: [Leaky, Proxied] });
const KEYS = ['constructor', 'prototype', '__proto__'];
const LEGACY = ['__lookupGetter__', '__lookupSetter__', '__defineGetter__', '__defineSetter__'];
const SUBJECTS = ['plain', 'proxied', 'plain.kind', 'plain.callback', 'plain.method', '(x -> x)', "''", '(1)', '[]'];
SUBJECTS.push('{}', '{1}', 'env', 'props', 'profiles');

async function expectRefused(texts, message = /may not reach/) {
  const container = await start();
  for (const text of texts) expect(() => container.evaluate(`#{${text}}`), text).to.throw(ContainerError, message);
}

describe('the expression sandbox', () => {
  it('has no globals', () =>
    expectRefused(
      ['process', 'globalThis', 'global', 'this', "require('fs')", "eval('1')", "Function('')", 'Object', 'toString'],
      /No bean is named/,
    ));

  it("refuses an object's machinery, named or computed, read or called, on every kind of value", () =>
    expectRefused(
      SUBJECTS.flatMap((subject) =>
        [...KEYS, ...LEGACY].flatMap((key) => {
          const computed = `'${key.slice(0, 3)}' += '${key.slice(3)}'`;
          return [
            `${subject}.${key}`,
            `${subject}['${key}']`,
            `${subject}[${computed}]`,
            `${subject}[${computed}]('__proto__')`,
            `[${computed}].map(k -> ${subject}[k])`,
            `[${computed}].{k|${subject}[k]}`,
          ];
        }),
      ),
    ));

  it('takes no name from a list or an object, which could change between the check and the read', () =>
    expectRefused(
      ["plain[['constructor']]", "plain[{'toString': () -> 'constructor'}]", "plain[['constructor']]()"],
      /must be a text or a number/,
    ));

  it('keeps call, apply, bind and caller out of reach', () =>
    expectRefused(
      ['plain.callback', 'proxied.method', 'plain.kind', '(x -> x)', '[].map'].flatMap((subject) =>
        ['call', 'apply', 'bind', 'caller', 'arguments'].flatMap((key) => [`${subject}.${key}`, `${subject}.${key}()`]),
      ),
    ));

  it('cannot aim a method at another object', async () => {
    const container = await start();
    expect(container.evaluate('#{[1].map(plain.method, env)[0]}')).to.equal(container.evaluate('#{plain}'));
    expect(container.evaluate("#{{'m': plain.method}.m()}")).to.equal(container.evaluate('#{plain}'));
  });

  it('stops the globals and prototypes that a bean hands out', () =>
    expectRefused(
      ['plain', 'proxied'].flatMap((name) =>
        [
          'world',
          'parent',
          'getParent()',
          'iteratorParent',
          'held.globals',
          'held.process',
          'held.maker',
          "held.maker('return 1')",
          "held.require('node:os')",
          'makers[0]',
          'makers.at(0)',
          "makers.map(f -> f('return 1'))",
          'makers.{f|f}',
          'table.process',
          "table.get('process')",
          'give(p -> p.pid)',
        ].map((path) => `${name}.${path}`),
      ),
    ));

  it('makes __proto__ in a map literal an ordinary key', async () => {
    const map = (await start()).evaluate("#{{'__proto__': {'polluted': true}}}");
    expect([Object.keys(map), map.polluted, {}.polluted]).to.deep.equal([['__proto__'], undefined, undefined]);
  });

  it('hands out copies of env and profiles', async () => {
    const env = { A: '1' };
    const container = await boot({ env, profiles: ['a'] });
    container.evaluate("#{profiles.push('b')}");
    container.evaluate('#{env}').A = '2';
    expect([container.evaluate('#{profiles}'), env]).to.deep.equal([['a'], { A: '1' }]);
  });

  it('ends endless recursion with an error', () => expectRefused(['(f -> f(f))(f -> f(f))'], /stack|steps/));

  it('ends a computation that would run for ages', () =>
    expectRefused(['(f -> f(f, 60))((f, n) -> n == 0 ? 0 : f(f, n - 1) + f(f, n - 1))'], /too many steps/));

  it('lets no random walk arrive at anything forbidden, or fail with a foreign error', async () => {
    const container = await start();
    const forbidden = [globalThis, process, Function, Object, Object.prototype, Array.prototype, Leaky.prototype];
    const key = fc.constantFrom(
      ...[...KEYS, ...LEGACY, 'call', 'bind', 'valueOf', 'toString', 'held', 'maker', 'makers', 'globals', 'kind'],
      ...['method', 'parent', 'world', 'list', 'at', 'values', 'next', 'value', '0', 'prototypeOf', 'concat'],
    );
    const step = fc.oneof(
      key.map((name) => `['' += '${name}']`),
      key.map((name) => `['' += '${name}'](0)`),
      fc.constantFrom('()', '.{x|x}', '.map(x -> x)'),
    );
    const walk = fc.tuple(fc.constantFrom(...SUBJECTS), fc.array(step, { minLength: 1, maxLength: 4 }));
    const isSafe = ([subject, steps]) => {
      try {
        return !forbidden.includes(container.evaluate(`#{${subject}${steps.join('')}}`));
      } catch (error) {
        return error instanceof ContainerError;
      }
    };
    fc.assert(fc.property(walk, isSafe), { seed: 4, numRuns: 2000 });
  });
});
