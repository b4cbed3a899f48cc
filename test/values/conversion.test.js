import { expect } from 'chai';
import { boot } from '../support/project.js';
import { Mailer, mailerOf, mailerXml, mailerYaml, refusedAt, start } from '../overlay/shop.js';

const typed = (type, text) => mailerYaml(`loose: { $type: "${type}", $value: ${JSON.stringify(text)} }`);

const READ = {
  number: {
    42: 42,
    '0042': 42,
    '-1.50': -1.5,
    '+3': 3,
    '1e3': 1000,
    '.5': 0.5,
    '0x1F': 31,
    '0o644': 420,
    ' 7 ': 7,
    Infinity: Infinity,
    0.1: 0.1,
  },
  integer: { 587: 587, '2.0': 2 },
  bigint: { '9007199254740993': 9007199254740993n },
  boolean: { true: true, YES: true, On: true, 1: true, False: false, no: false, OFF: false, 0: false },
  date: {
    '2026-02-01': new Date('2026-02-01T00:00:00Z'),
    '2026-02-01T09:30': new Date('2026-02-01T09:30:00Z'),
    '2026-02-01 09:30:05.25+0100': new Date('2026-02-01T08:30:05.250Z'),
    '2024-02-29': new Date('2024-02-29T00:00:00Z'),
  },
  duration: { 250: 250, '30s': 30_000, '1h 30m': 5_400_000, '1.1s': 1100, '2d': 172_800_000, '5ms': 5 },
  regexp: { '^a+$': /^a+$/, '/a/i': /a/i },
  url: { 'https://example.com:8443/a': new URL('https://example.com:8443/a') },
  'number[]': { '1, 2,3': [1, 2, 3], '': [] },
  'Set<string>': { 'a, b, a': new Set(['a', 'b']) },
};
const REFUSED = {
  number: [
    '',
    'abc',
    '1,5',
    '1 000',
    '1_000',
    '1.000,5',
    '0644',
    '9007199254740993',
    '0.12345678901234567890',
    '1e999',
    '1e-999',
    '25px',
    'NaN',
    '−1',
    '50%',
  ],
  integer: ['1.5'],
  bigint: ['1.5', ''],
  boolean: ['', 'maybe', '2', 'y'],
  date: [
    '01/02/2026',
    '1.2.2026',
    '2026-02-30',
    '2026-13-01',
    '2026-02-01T25:00',
    '2026-02-01T09:30:00.0001Z',
    'Feb 1 2026',
    '2026',
  ],
  duration: ['', '1.5', '30 seconds', '1M', '1:30', '-5s'],
  regexp: ['('],
  url: ['example.com', 'localhost:8080', 'C:\\data'],
  'number[]': ['1,,2', '1; 2'],
  'Record<string>': ['a=b'],
};

describe('conversion', () => {
  for (const [type, samples] of Object.entries(READ)) {
    it(`reads text as ${type}`, async () => {
      for (const [text, value] of Object.entries(samples))
        expect((await mailerOf('a.yaml', typed(type, text))).loose, text).to.deep.equal(value);
    });
  }

  for (const [type, texts] of Object.entries(REFUSED)) {
    it(`refuses text that is not plainly ${type}`, async () => {
      for (const text of texts)
        await refusedAt('a.yaml', typed(type, text), 'BAD_VALUE', 4).catch((error) =>
          expect.fail(`${text}: ${error.message}`),
        );
    });
  }

  it('gives a string field the text as written', async () => {
    for (const text of ['0042', '2.10', 'off', 'true', '1e3', '0x10', '2026-02-01', '12:30', '9007199254740993']) {
      expect((await mailerOf('a.yaml', mailerYaml(`host: ${text}`))).host).to.equal(text);
      expect((await mailerOf('a.xml', mailerXml(`<m:host>${text}</m:host>`))).host).to.equal(text);
    }
    expect(
      (await mailerOf('a.json', '{ "beans": [{ "modify": "Mailer", "fields": { "host": 2.10 } }] }')).host,
    ).to.equal('2.10');
  });

  it('takes the type from the declaration, else from the initialiser', async () => {
    const mailer = await mailerOf(
      'a.xml',
      mailerXml('', 'port="1" secure="yes" tags="a, b" since="2026-02-01" big="7" level="High"'),
    );
    expect(mailer).to.deep.include({
      port: 1,
      secure: true,
      tags: ['a', 'b'],
      since: new Date('2026-02-01'),
      big: 7n,
      level: 2,
    });
  });

  it('suggests the member of an enum', () => refusedAt('a.yaml', mailerYaml('level: high'), 'BAD_VALUE', 4, '"High"'));

  it('refuses a list or a map for a single value', async () => {
    await refusedAt('a.yaml', mailerYaml('port: [1, 2]'), 'BAD_VALUE', 4);
    await refusedAt('a.yaml', mailerYaml('host: { a: b }'), 'BAD_VALUE', 4);
  });

  it("keeps YAML's own type where no type is known and the text survives", async () => {
    const container = await start(
      'a.yaml',
      mailerYaml('loose: [8080, true, "8080", -1.5, relay]', 'headers: { 007: a, true: b, null: c }'),
    );
    expect(container.get(Mailer).loose).to.deep.equal([8080, true, '8080', -1.5, 'relay']);
    expect(container.get(Mailer).headers).to.deep.equal({ '007': 'a', true: 'b', null: 'c' });
    expect(container.warnings).to.deep.equal([]);
  });

  it('keeps other number-like text as text, with a warning', async () => {
    for (const [name, text, value] of [
      ['a.yaml', mailerYaml('loose: 007'), '007'],
      ['a.yaml', mailerYaml('loose: off'), 'off'],
      ['a.yaml', mailerYaml('loose: ${N:-5}'), '5'],
      ['a.xml', mailerXml('', 'loose="5"'), '5'],
    ]) {
      const container = await start(name, text);
      expect(container.get(Mailer).loose).to.equal(value);
      expect(container.warnings.map(({ code }) => code)).to.deep.equal(['UNTYPED_VALUE']);
    }
  });

  it('converts what an expression gives', async () => {
    const mailer = await mailerOf(
      'a.yaml',
      mailerYaml('host: "#{1 + 1}"', `port: "#{'8' += '0'}"`, `ports: "#{['1', 2]}"`),
    );
    expect(mailer).to.deep.include({ host: '2', port: 80, ports: [1, 2] });
  });

  it('takes every key under $value for data', async () => {
    expect(
      (await mailerOf('a.yaml', mailerYaml('headers: { $value: { $ref: { $inject: a } } }'))).headers,
    ).to.deep.equal({ $ref: { $inject: 'a' } });
  });

  it('gives each instance its own copy of a list or a map', async () => {
    const container = await start('a.yaml', mailerYaml('headers: { a: [x] }'));
    container.get(Mailer).headers.a.push('y');
    expect(container.get(Mailer).headers).to.deep.equal({ a: ['x'] });
  });

  it('prefers a setter to the field', async () => {
    class Door {
      width = 1;
      setWidth(width) {
        this.width = width * 2;
      }
    }
    const container = await boot({
      classes: [Door],
      config: [{ beans: [{ modify: 'Door', fields: { width: '4' } }] }],
    });
    expect(container.get(Door).width).to.equal(8);
  });
});
