import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { PACKAGE, project } from '../support/project.js';

const BEAN = `
import { annotate, ApplicationScoped } from 'topstitch';
export class Mailer { host = 'localhost'; }
annotate(Mailer, { annotations: [ApplicationScoped()] });`;
const MAIN = `import { createContainer } from 'topstitch'; throw new Error('started'); await createContainer();`;

/** Runs init and then check, with no flags, and gives what init printed. */
function initAndCheck({ cli }, env) {
  const [init, check] = [cli(['init'], env), cli(['check'])];
  expect([init.status, init.stderr]).to.deep.equal([0, '']);
  expect([check.status, check.stderr]).to.deep.equal([0, '']);
  return init.stdout;
}
const read = ({ at }, name) => fs.readFileSync(at(name), 'utf8');

describe('init', () => {
  it('writes a first overlay whose example works, without starting the app', () => {
    const folder = project({ 'src/mailer.js': BEAN, 'src/main.js': MAIN });
    expect(initAndCheck(folder)).to.include('created beans.yaml');
    const overlay = read(folder, 'beans.yaml');
    expect(overlay).to.include('$schema=./beans.schema.json');
    expect(read(folder, 'beans.schema.json')).to.include('Mailer.host');
    folder.write('beans.yaml', overlay.replace(/# (- modify| {2}fields)/g, '$1'));
    expect(folder.cli(['explain', 'Mailer.host']).stdout).to.match(/^Mailer.host = "?text/);
  });

  it('overwrites nothing, and scans around the entry module when the overlay is not its own', () => {
    const files = { 'beans.xml': '<beans/>', 'beans.schema.json': 'mine' };
    const folder = project({ ...files, 'src/mail/mailer.js': BEAN, 'src/main.js': MAIN });
    expect(initAndCheck(folder)).to.include('kept beans.xml');
    const options = read(folder, 'topstitch.config.js');
    expect(options).to.include("scan: ['src/mail']");
    expect(JSON.parse(folder.cli(['init', '--json', '--scan', 'src']).stdout).created).to.deep.equal([]);
    for (const [name, text] of Object.entries({ ...files, 'topstitch.config.js': options }))
      expect(read(folder, name)).to.equal(text);
    expect(fs.existsSync(folder.at('beans.yaml'))).to.equal(false);
  });

  it('finds the classes of a CommonJS project with no src folder', () => {
    const folder = project({
      'package.json': '{}',
      'lib/mailer.js': 'class Mailer { port = 25; }\nmodule.exports = { Mailer };',
      'server.js': 'class Server {}\nthrow new Error("started");',
      'test/fake.js': 'exports.Fake = class {};',
    });
    initAndCheck(folder);
    expect(read(folder, 'topstitch.config.js')).to.include("module.exports = {\n  scan: ['lib'],");
  });

  it('scans the build of a TypeScript project', () => {
    const folder = project({
      'tsconfig.json': '{ "compilerOptions": { "outDir": "out" } }',
      'src/mailer.ts': BEAN,
      'out/mailer.js': BEAN,
    });
    initAndCheck(folder);
    expect(read(folder, 'topstitch.config.js')).to.include("scan: ['out']");
  });

  for (const [kind, manifest, env] of [
    ['an ES module project, under tsx', '{"type":"module"}', { NODE_OPTIONS: '--import tsx' }],
    ['a CommonJS project that has tsx', '{}', {}],
  ]) {
    it(`scans the TypeScript sources of ${kind}`, () => {
      const source = `import { ApplicationScoped } from 'topstitch';\n@ApplicationScoped()\nexport class Mailer { port: number = 25; }`;
      const folder = project({
        'package.json': manifest,
        'tsconfig.json': '{"compilerOptions":{"target":"es2022"}}',
        'src/mailer.ts': source,
      });
      fs.symlinkSync(path.join(PACKAGE, 'node_modules/tsx'), folder.at('node_modules/tsx'));
      initAndCheck(folder, env);
      expect(read(folder, 'beans.schema.json')).to.include('Mailer.port: Number');
      expect(folder.cli(['explain', 'Mailer'], env).stdout).to.include('ApplicationScoped');
    });
  }
});
