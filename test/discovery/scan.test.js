import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { expect } from 'chai';
import { afterTest, project, refused } from '../support/project.js';
import { beanModule, beansAmong, BOOM } from './modules.js';

describe('scanning', () => {
  const files = { 'src/a.js': beanModule('A'), 'src/deep/b.mjs': beanModule('B'), 'lib/c.js': beanModule('C') };

  it('takes files, folders and globs, and nothing by default', async () => {
    const { boot } = project(files);
    const found = async (scan) => beansAmong(await boot({ scan }), 'A', 'B', 'C').join('');
    expect(await found(undefined)).to.equal('');
    expect(await found(['src'])).to.equal('AB');
    expect(await found(['lib/c.js', 'src/*.js'])).to.equal('AC');
    expect(await found(['{src,lib}/**/*.js', 'src/a.js'])).to.equal('AC');
  });

  it('adds one listener to the process for all its modules, and takes it away', async () => {
    const added = [];
    const note = (event) => added.push(event);
    const before = process.listenerCount('beforeExit');
    process.on('newListener', note);
    afterTest(() => process.off('newListener', note));
    await project(files).boot({ scan: ['src', 'lib'] });
    expect([added, process.listenerCount('beforeExit')]).to.deep.equal([['beforeExit'], before]);
  });

  it("adds what an overlay includes, from that overlay's folder", async () => {
    const { boot } = project({ ...files, 'config/beans.yaml': 'scan: { include: [../lib] }' });
    expect(beansAmong(await boot(), 'A', 'C')).to.deep.equal(['A', 'C']);
  });

  it('never imports tests, declarations, hidden folders or node_modules', async () => {
    const skipped = [
      'a.test.js',
      'a.spec.js',
      'a.d.ts',
      'a.ts',
      '__tests__/x.js',
      '.cache/x.js',
      'node_modules/x/index.js',
    ];
    const { boot } = project({
      ...files,
      ...Object.fromEntries(skipped.map((name) => [`src/${name}`, BOOM])),
      'test/setup.js': BOOM,
      'topstitch.config.js': BOOM,
      'src/com/test/d.js': beanModule('D'),
    });
    expect(beansAmong(await boot({ scan: ['.', 'src/a.test.js'] }), 'A', 'D')).to.deep.equal(['A', 'D']);
  });

  it('never imports the entry module, however Node was told of it', () => {
    const { root } = project({
      ...files,
      'src/index.js': `import { createContainer } from 'topstitch';
        console.log((await createContainer({ scan: ['src'] })).explain('A').beans.length);`,
    });
    for (const entry of ['src/index.js', 'src']) {
      const { stdout, stderr } = spawnSync(process.execPath, [entry], { cwd: root, encoding: 'utf8' });
      expect(stdout, stderr).to.equal('1\n');
    }
  });

  it('names a scanned module that starts a container', () =>
    refused(
      project({ 'src/main.js': "import { createContainer } from 'topstitch'; await createContainer();" }).boot(),
      'MODULE_FAILED',
      { words: ['src/main.js', 'createContainer'] },
    ));

  it('reports a module that fails, and not the names that it would have given', () =>
    refused(project({ 'src/a.js': BOOM, 'beans.yaml': 'beans: [{ modify: A }]' }).boot(), 'MODULE_FAILED', {
      words: ['src/a.js', 'this module was run'],
    }));

  it('finds the exports that a compiler gives a CommonJS module as getters', async () => {
    const { boot } = project({
      'src/a.cjs': `class A {}
        const all = Object.defineProperties({}, { __esModule: { value: true }, A: { get: () => A, enumerable: true } });
        module.exports = all;`,
    });
    expect(beansAmong(await boot({ discovery: 'all' }), 'A')).to.deep.equal(['A']);
  });

  it('refuses a place with nothing there', () =>
    refused(project(files).boot({ scan: ['scr'] }), 'FILE_NOT_FOUND', { words: ['"src"'] }));

  it('survives a link that leads back up', async () => {
    const { boot, at } = project(files);
    fs.symlinkSync(at('src'), at('src/deep/up'));
    expect((await boot()).explain('A').beans).to.have.length(1);
  });

  it('warns of two copies of one class', async () => {
    const { boot } = project({ 'src/a.js': beanModule('A'), 'dist/a.js': beanModule('A') });
    expect((await boot({ scan: ['src', 'dist'] })).warnings.map(({ code }) => code)).to.eql(['DUPLICATE_CLASS']);
  });
});

describe('discovery modes', () => {
  const files = {
    'src/a.js': beanModule('Scoped'),
    'src/b.js': beanModule('Typical', { annotations: "ts.stereotype('Service')()" }),
    'src/c.js': 'export class Plain {} export class Needy { constructor(a) {} } export function helper() {}',
    'src/d.js': beanModule('Banned', { annotations: 'ts.Dependent(), ts.Vetoed()' }),
  };
  const found = async (more, options) =>
    beansAmong(
      await project({ ...files, ...more }).boot(options),
      'Scoped',
      'Typical',
      'Plain',
      'Needy',
      'helper',
      'Banned',
    );

  it('annotated takes scopes and stereotypes', async () => {
    expect(await found()).to.deep.equal(['Scoped', 'Typical']);
  });

  it('all takes every class that can be made, unless <trim/> follows', async () => {
    expect(await found({ 'beans.yaml': 'scan: { mode: all }' })).to.deep.equal(['Scoped', 'Typical', 'Plain']);
    expect(await found({ 'beans.xml': '<beans bean-discovery-mode="all"><trim/></beans>' })).to.have.length(2);
  });

  it('none takes only what is listed or named by an entry, and the option wins over the files', async () => {
    const more = { 'beans.yaml': 'scan: { mode: all }\nbeans: [{ modify: Typical }]' };
    expect(await found(more, { discovery: 'none', classes: [class Needy {}] })).to.deep.equal(['Typical', 'Needy']);
  });
});
