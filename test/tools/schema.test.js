import fs from 'node:fs';
import path from 'node:path';
import { Ajv } from 'ajv';
import { expect } from 'chai';
import { parse } from 'yaml';
import { PACKAGE, project } from '../support/project.js';
import { APP, exampleOverlays } from './examples.js';

const compile = (text) => new Ajv({ allowUnionTypes: true }).compile(JSON.parse(text));
const read = (file) => fs.readFileSync(path.join(PACKAGE, file), 'utf8');

describe('the shipped schemas', () => {
  it('accept every YAML and JSON overlay among the examples', () => {
    const valid = compile(read('schemas/overlay.schema.json'));
    const files = exampleOverlays('.yaml', '.yml', '.json');
    expect(files).not.to.be.empty;
    for (const file of files)
      expect(valid(parse(read(file), { merge: true })), `${file}: ${JSON.stringify(valid.errors)}`).to.equal(true);
  });

  it('describe every built-in annotation in the XSD', async () => {
    const exported = Object.entries(await import('topstitch'));
    const names = exported.filter(([name, value]) => value?.memberTypes && name !== 'Parameters').map(([name]) => name);
    const described = [
      ...read('schemas/overlay.xsd').matchAll(/name="(\w+)" substitutionGroup="builtInAnnotation">\s*<xs:annotation>/g),
    ];
    expect(names).to.include('Inject');
    expect(described.map(([, name]) => name)).to.include.members(names);
  });
});

describe("a project's JSON Schema", () => {
  let printed;
  let valid;
  before(() => {
    const { cli } = project({
      'src/mail/app.js': APP,
      'src/old.js': 'throw new Error("imported"); export class Old {}',
      'beans.yaml': `
        namespaces: { mail: ./src/mail }
        scan: { include: [./src], exclude: [{ path: src/old.js }] }
        beans:
          - { modify: Mialer }
          - { modify: Mailer, fields: { prot: "\${MISSING}" } }
          - { modfy: Mailer }`,
      'beans.prod.yaml': 'beans: [{ add: "pg#Pool" }, { replace: Mailer, with: Fake }]',
    });
    const { status, stdout, stderr } = cli(['schema']);
    expect(status, stderr).to.equal(0);
    printed = stdout;
    valid = compile(stdout);
  });
  const verdicts = (entries) => entries.map((entry) => valid({ beans: [entry] }));
  const fields = (...all) => verdicts(all.map((each) => ({ modify: 'Mailer', fields: each })));

  it('accepts what the container does, although the overlays have errors', () => {
    const good = fields(
      { port: 587, host: 7, secure: 'Off', level: 'HIGH', ports: [1, '${P}'], pool: { max: 2, more: 'x' } },
      { port: '587', ports: '1, 2', retries: null, timeout: 3, anything: [{}] },
      { port: '${PORT}', level: '#{a.b}', ports: { $append: [1] }, made: { $value: 1, $create: true } },
      null,
    );
    expect(good).not.to.include(false);
  });

  it('flags a misspelt field, a wrong type and an unknown enum member', () => {
    const bad = fields(
      { prot: 1 },
      { port: [1] },
      { port: 'many' },
      { secure: 'maybe' },
      { level: 'MID' },
      { ports: ['x'] },
      { pool: { max: 'x' } },
      { '#hidden': 1 },
      { port: { $valeu: 1 } },
    );
    expect(bad).not.to.include(true);
  });

  it('flags a misspelt class, annotation or method', () => {
    const bad = verdicts([
      { modify: 'Mialer' },
      { replace: 'Mailer', with: 'Faek' },
      { modify: 'Mailer', annotations: ['Rooom'] },
      { modify: 'Mailer', annotations: [{ Nmed: 'a' }] },
      { modify: 'Mailer', methods: { opne: ['PostConstruct'] } },
      { modify: 'Mailer', fields: { anything: { $inject: 'Stor' } } },
      { modify: 'Mailer', fields: { anything: [{ $bean: { class: 'Fake', fields: { snet: 1 } } }] } },
    ]);
    expect(bad).not.to.include(true);
  });

  it('knows a class under each of its names', () => {
    const names = ['mail:Mailer', 'mail.Mailer', './src/mail/app.js#Mailer', 'other#Mailer'];
    expect(verdicts(names.map((add) => ({ add, fields: { prot: 1 } })))).to.deep.equal([false, false, false, true]);
  });

  it('allows for substitutes, subclasses, excluded classes and names that entries bring in', () => {
    const good = verdicts([
      { replace: 'Mailer', with: 'Fake', fields: { sent: 1 } },
      { modify: 'Mailer', fields: { sent: 1 } },
      { modify: 'Base', fields: { host: 'a' } },
      { add: 'Old' },
      { modify: 'Pool', fields: { any: 1 } },
      { produce: 'string[]', value: ['a'], annotations: [{ Room: 'hall' }, 'Named'] },
    ]);
    expect(good).not.to.include(false);
  });

  it("describes a field by its type, and never by the class's value", () => {
    expect(printed).to.include('Mailer.port: Number').and.not.to.include('hunter2');
  });

  it('reports a module that cannot be imported', () => {
    const { status, stdout, stderr } = project({ 'app.js': 'throw new Error("no")' }).cli([
      'schema',
      '--scan',
      'app.js',
    ]);
    expect([status, stdout]).to.deep.equal([1, '']);
    expect(stderr).to.include('MODULE_FAILED');
  });
});
