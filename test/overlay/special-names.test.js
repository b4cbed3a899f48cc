import { expect } from 'chai';
import { problemsOf } from '../support/project.js';
import { Mailer, mailerOf, mailerXml, mailerYaml, start, xml } from './shop.js';

describe('names that JavaScript treats specially', () => {
  afterEach(() => {
    expect(Object.keys(Object.prototype)).to.deep.equal([]);
    expect(Object.keys(Mailer.prototype)).to.deep.equal([]);
  });

  for (const name of ['__proto__', 'constructor', 'prototype', 'toString', 'hasOwnProperty']) {
    it(`keeps ${name} as data in a map and in properties`, async () => {
      for (const [file, text] of [
        ['a.yaml', mailerYaml(`headers: { ${name}: { admin: x } }`)],
        ['a.yaml', mailerYaml(`headers: { <<: { ${name}: { admin: x } } }`)],
        ['a.yaml', mailerYaml(`headers: { $merge: { ${name}: { admin: x } } }`)],
        ['a.json', `{ "beans": [{ "modify": "Mailer", "fields": { "headers": { "${name}": { "admin": "x" } } } }] }`],
        ['a.xml', mailerXml(`<m:headers><e><k>${name}</k><v><e><k>admin</k><v>x</v></e></v></e></m:headers>`)],
      ]) {
        const { headers } = await mailerOf(file, text);
        expect(Object.entries(headers), text).to.deep.equal([[name, { admin: 'x' }]]);
        expect(Object.getPrototypeOf(headers)).to.equal(Object.prototype);
      }
      expect(
        (await mailerOf('a.yaml', `properties: { ${name}: x }\n${mailerYaml(`host: \${${name}}`)}`)).host,
      ).to.equal('x');
    });

    it(`refuses ${name} wherever a name must be known`, async () => {
      const yaml = [
        `${name}: { admin: x }`,
        `beans: [{ add: ${name} }]`,
        `beans: [{ add: "${name}:Mailer" }]`,
        `beans: [{ add: Mailer, ${name}: {} }]`,
        `beans: [{ add: Mailer, annotations: [${name}] }]`,
        `beans: [{ add: Mailer, annotations: [{ Room: { ${name}: x } }] }]`,
        `beans: [{ add: "node:events#${name}" }]`,
        mailerYaml(`${name}: { admin: x }`),
        mailerYaml(`level: ${name}`),
        mailerYaml(`secure: ${name}`),
        mailerYaml(`host: \${${name}}`),
        mailerYaml(`loose: { $value: a, $type: ${name} }`),
      ];
      const markup = [
        xml(`<m:${name}/>`),
        xml(`<${name}/>`),
        xml(`<${name}:a/>`),
        mailerXml(`<m:${name}>x</m:${name}>`),
        mailerXml('', `${name}="x"`),
        mailerXml('', `t:${name}="x"`),
      ];
      for (const text of [...yaml, ...markup]) {
        const problems = await problemsOf(start(text[0] === '<' ? 'a.xml' : 'a.yaml', text)).catch((error) =>
          expect.fail(`${text}: ${error.stack}`),
        );
        expect(problems[0].line, text).to.be.above(0);
      }
    });
  }

  it('does not let $create or a call reach a prototype', async () => {
    await problemsOf(start('a.yaml', mailerYaml('__proto__: { $value: { admin: x }, $create: true }')));
    await problemsOf(start('a.yaml', 'beans: [{ modify: Mailer, calls: [{ __defineGetter__: [a, b] }] }]'));
    await problemsOf(start('a.yaml', 'beans: [{ modify: Mailer, calls: [constructor] }]'));
  });
});
