import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { PACKAGE } from '../support/project.js';
import { shop } from './shop.js';

describe('topstitch', () => {
  it('prints its help and its version', () => {
    const { run } = shop();
    const help = run('--help');
    expect(help.status).to.equal(0);
    for (const command of ['run', 'check', 'eval', 'explain', 'diff'])
      expect(help.stdout).to.include(`\n  ${command} `);
    const { version } = JSON.parse(fs.readFileSync(path.join(PACKAGE, 'package.json')));
    expect(run('--version')).to.include({ status: 0, stdout: `${version}\n` });
  });

  it('exits with 2 for wrong usage', () => {
    const { run } = shop();
    for (const line of ['chekc', 'check --discovery some', 'explain', 'diff', 'diff --with none.yaml'])
      expect(run(line), line).to.include({ status: 2, stdout: '' });
  });

  it('does not repeat a malformed setting, which may be a secret', () => {
    const { status, stderr } = shop().run('check --set Mailer.password:hush');
    expect(status).to.equal(2);
    expect(stderr).to.include('name=value').and.not.include('hush');
  });
});

describe('topstitch check', () => {
  it('creates no bean, and ends although a module leaves a timer', () => {
    const { run } = shop({
      'eager.js': 'setInterval(() => {}, 1000); export class Boom { constructor() { throw new Error(); } }',
      'beans.yaml': 'beans: [{ add: ./eager.js#Boom, annotations: [Singleton, Eager] }]',
    });
    expect(run('check')).to.include({ status: 0, stdout: 'ok, 4 beans\n', stderr: '' });
  });

  it('prints each problem with its line, or as JSON, and exits with 1', () => {
    const { run } = shop({ 'beans.yaml': 'beans:\n  - modify: Mailer\n    fields: { hots: x, password: hush }' });
    const { status, stderr } = run('check');
    expect(status).to.equal(1);
    expect(stderr)
      .to.match(/beans.yaml:3:15 +error UNKNOWN_MEMBER.*"host".*\n.*hots: x.*\n.*\^{4}/)
      .and.not.include('hush');
    const json = run('check --json');
    const { ok, problems } = JSON.parse(json.stdout);
    expect([json.status, ok, problems.length]).to.deep.equal([1, false, 1]);
    expect(problems[0]).to.include({
      severity: 'error',
      code: 'UNKNOWN_MEMBER',
      file: 'beans.yaml',
      line: 3,
      column: 15,
    });
  });

  it('needs the secrets of a profile, unless told to allow missing ones', () => {
    const { run } = shop();
    expect(run('check --profile prod').status).to.equal(1);
    expect(run('check --profile prod --allow-missing')).to.include({ status: 0, stdout: 'ok, 3 beans, 1 warning\n' });
  });

  it('goes through each profile alone, whichever is the default, and says whose a problem is', () => {
    const { run } = shop({ 'beans.yaml': 'beans: [{ modify: Mailer, when: { profile: qa }, fields: { port: x } }]' });
    const { status, stdout, stderr } = run('check --all-profiles', { TOPSTITCH_PROFILES: 'dev' });
    expect([status, stdout]).to.deep.equal([1, 'dev: ok, 4 beans\nprod: ok, 3 beans, 1 warning\nqa: 1 error\n']);
    expect(stderr).to.include('BAD_VALUE  [qa] Mailer.port');
  });
});

describe('the options of a command', () => {
  it('come from the options file, with flags over them', () => {
    const { run } = shop({
      'other.js': `export default {
        scan: ['app.js'], profiles: ['dev'], properties: { a: 'file', b: 'file' }, set: { 'Mailer.host': 'file', 'Mailer.port': 1 } };`,
    });
    const { stdout, stderr } = run(
      'eval [profiles[0],props.a,props.b,mailer.host,mailer.port] --options other.js --profile x -D b=c=d --set Mailer.port=2',
    );
    expect(JSON.parse(stdout)).to.deep.equal(['x', 'file', 'c=d', 'file', 2]);
    expect(stderr).to.include('UNUSED_PROFILE');
  });

  it('come from a TypeScript file under tsx', () => {
    const { run, remove } = shop({
      'topstitch.config.ts': "const scan: string[] = ['app.js']; export default { scan };",
    });
    remove('topstitch.config.js');
    expect(run('check', { NODE_OPTIONS: `--import ${import.meta.resolve('tsx')}` }).stdout).to.equal('ok, 3 beans\n');
  });

  it('start at --root, where the options file is looked for', () => {
    const { run } = shop({
      'sub/topstitch.config.js': "export default { scan: ['../app.js'] };",
      'sub/a.yaml': 'beans: [{ modify: Mailer, fields: { host: a } }]',
      'sub/fix/b.yaml': 'beans: [{ modify: Mailer, fields: { port: 7 } }]',
    });
    expect(run('eval #{mailer.host}:#{mailer.port} --root sub --config a.yaml --hotfix fix').stdout).to.equal(
      '"a:7"\n',
    );
  });

  it('take variables from --env-file, under those of the environment', () => {
    const { run } = shop({
      'prod.env': '# made on Windows\r\nTOPSTITCH_PROFILES=prod\r\nSMTP_PASSWORD="a b"\r\nA=file\r\nB=file\r\n',
    });
    const { stdout } = run('eval [mailer.host,env.A,env.B] --env-file prod.env', { B: 'process' });
    expect(JSON.parse(stdout)).to.deep.equal(['relay', 'file', 'process']);
  });

  it('are refused when the options file is missing or wrong', () => {
    const { run } = shop({ 'topstitch.config.js': "export default { scna: ['app.js'] };" });
    const problemOf = (line) => JSON.parse(run(`${line} --json`).stdout).problems[0];
    expect(problemOf('check --options none.js')).to.include({ code: 'FILE_NOT_FOUND', file: 'none.js' });
    expect(problemOf('check').message).to.include('Did you mean "scan"');
  });
});
