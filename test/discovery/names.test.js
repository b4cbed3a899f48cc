import { EventEmitter } from 'node:events';
import { expect } from 'chai';
import { qualifier, token } from 'topstitch';
import { boot, project, refused } from '../support/project.js';
import { beanModule, beansAmong, BOOM } from './modules.js';

const files = {
  'src/com/acme/mailer.js': beanModule('Mailer'),
  'lib/extra.js': `${beanModule('Unasked')} export class Extra { size = 1; }`,
  'lib/main.js': 'export default class Main { size = 1; }',
  'node_modules/esm/package.json': '{ "type": "module", "exports": { ".": { "import": "./i.js" } } }',
  'node_modules/esm/i.js': 'export class Client { size = 1; }',
  'node_modules/cjs/index.js': 'const all = {}; all.Driver = class { size = 1; }; module.exports = all;',
};
const start = (yaml, more) => project({ ...files, 'config/beans.yaml': yaml, ...more }).boot();

describe('names', () => {
  for (const [name, known] of [
    ['Mailer', 'Mailer'],
    ['com.acme.Mailer', 'Mailer'],
    ['../lib/extra.js#Extra', 'Extra'],
    ['~/lib/extra#Extra', 'Extra'],
    ['~/lib/main.js#default', 'Main'],
    ['folder:Extra', 'Extra'],
    ['list:Client', 'Client'],
    ['esm#Client', 'Client'],
    ['cjs#Driver', 'Driver'],
  ]) {
    it(`finds ${name}, which a later entry may call ${known}`, async () => {
      const container = await start(`
        namespaces: { folder: ../lib, list: [../lib/main.js, esm] }
        beans:
          - { modify: "${name}", annotations: [{ Named: it }] }
          - { modify: ${known}, fields: { size: 2 } }`);
      expect(container.evaluate('#{it.size}')).to.equal(2);
      expect(container.explain('it').beans[0].name).to.equal(known);
    });
  }

  it("finds Node's own classes", async () => {
    const container = await start('beans: [{ add: "node:events#EventEmitter" }]');
    expect(container.get(EventEmitter)).to.be.instanceOf(EventEmitter);
  });

  it('does not scan a module that it names, nor run the others of a folder', async () => {
    const container = await start('{ namespaces: { l: ../lib }, beans: [{ add: "l:Extra" }] }', { 'lib/a.js': BOOM });
    expect(beansAmong(container, 'Extra', 'Unasked')).to.deep.equal(['Extra']);
  });

  it("puts the app's names before the built-in ones", async () => {
    const container = await start('beans: [{ modify: Event, fields: { size: 3 }, annotations: [Named] }]', {
      'src/event.js': beanModule('Event'),
    });
    expect(container.evaluate('#{event.size}')).to.equal(3);
  });

  it('refuses a name with two candidates, and takes the package to tell them apart', async () => {
    const more = { 'src/old/com/acme/mailer.js': 'export class Mailer { send() {} }' };
    await refused(start('beans: [{ modify: Mailer }]', more), 'UNKNOWN_TYPE', {
      words: ['src/com/acme/mailer.js#Mailer', 'src/old/com/acme/mailer.js#Mailer'],
    });
    await start('beans: [{ modify: com.acme.Mailer, fields: { size: 2 } }]', more);
  });

  it('takes a class that an index exports again for one', async () => {
    const more = { 'src/index.js': "export { Mailer, Mailer as Post } from './com/acme/mailer.js';" };
    const { beans } = (await start('beans: [{ modify: Post }, { modify: Mailer }]', more)).explain('Post');
    expect(beans.map(({ name }) => name)).to.deep.equal(['Mailer']);
  });

  it('calls classes, tokens and annotations by their keys in the classes option', async () => {
    const [Port, Main] = [token('t'), qualifier('q')];
    const config = [{ beans: [{ produce: 'Port', annotations: ['Main'], value: 8 }] }];
    const container = await boot({
      classes: {
        Mailer: class a {
          size = 1;
        },
        Port,
        Main,
      },
      config,
      set: { 'Mailer.size': '2' },
    });
    expect([container.get(Port, Main()), container.explain('Mailer').beans[0].name]).to.deep.equal([8, 'Mailer']);
  });

  it('consults the modules option before any import, and does not scan it', async () => {
    const pg = { Pool: class {}, Other: class {} };
    const container = await boot({ modules: { pg }, discovery: 'all', config: [{ beans: [{ add: 'pg#Pool' }] }] });
    expect([pg.Pool, pg.Other].map((type) => container.select(type).isResolvable())).to.deep.equal([true, false]);
  });

  for (const [name, words] of [
    ['Mialer', 'Did you mean "Mailer"'],
    ['org.acme.Mailer', 'There is one in src/com/acme/mailer.js'],
    ['esm#Clinet', 'Did you mean "Client"'],
    ['./extra.js#Extra', 'nothing at config/extra.js'],
    ['nowhere#Thing', 'Install the package'],
    ['node:os#EOL', 'is no class'],
  ]) {
    it(`says why ${name} is unknown`, () =>
      refused(start(`beans:\n  - add: "${name}"`), 'UNKNOWN_TYPE', { at: 'config/beans.yaml:2', words: [words] }));
  }
});
