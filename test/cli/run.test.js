import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect } from 'chai';
import { afterTest, CLI, project, until } from '../support/project.js';

/** A project with one bean, whose `launch` and `close` have these bodies. */
function service(launch, close = '') {
  return project({
    'topstitch.config.js': "export default { scan: ['app.js'], hotfix: ['fix.yaml'] };",
    'app.js': `import * as ts from 'topstitch';
      export class Main {
        word = 'first';
        password = '';
        async launch({ args }) { ${launch} }
        async close() { console.log('closing', this.word); ${close} }
      }
      ts.annotate(Main, {
        annotations: [ts.ApplicationScoped()],
        methods: { launch: [ts.Observes(ts.Launch)], close: [ts.PreDestroy()] },
      });`,
  });
}

const SERVE = "setInterval(() => {}, 1000); console.log('up');";

async function started({ root }, ...flags) {
  const child = spawn(process.execPath, [CLI, 'run', ...flags], { cwd: root, env: {} });
  afterTest(() => child.kill('SIGKILL'));
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
  const closed = once(child, 'close');
  const printed = (text) => until(() => output.includes(text));
  await printed('up');
  return { child, closed, printed };
}

describe('topstitch run', () => {
  it('hands on what follows --, and shuts down when there is nothing left to do', () => {
    const { cli } = service("console.log(args.join('|')); process.exitCode = 7;");
    expect(cli(['run', '--', 'a b', '--json'])).to.include({ status: 7, stdout: 'a b|--json\nclosing first\n' });
  });

  it('shuts down and exits with 1 when the launch fails, with its secrets masked', () => {
    const { cli } = service('throw new Error(`no login with ${this.password}`);');
    const { status, stdout, stderr } = cli(['run', '--set', 'Main.password=hush-hush']);
    expect([status, stdout]).to.deep.equal([1, 'closing first\n']);
    expect(stderr).to.include('no login with ***').and.not.include('hush');
  });

  it('reloads on SIGHUP, and shuts down on SIGTERM', async () => {
    const app = service(SERVE);
    const { child, closed, printed } = await started(app);
    app.write('fix.yaml', 'beans: [{ modify: Main, fields: { word: second } }]');
    child.kill('SIGHUP');
    await printed('closing first');
    child.kill('SIGTERM');
    expect(await closed).to.deep.equal([0, null]);
    await printed('closing second');
  });

  it('reloads by itself with --watch', async () => {
    const app = service(SERVE);
    const { printed } = await started(app, '--watch');
    app.write('fix.yaml', 'beans: [{ modify: Main, fields: { word: second } }]');
    await printed('closing first');
  });

  it('ends at once on a second signal, when a hook hangs', async () => {
    const { child, closed, printed } = await started(service(SERVE, 'await new Promise(() => {});'));
    child.kill('SIGINT');
    await printed('closing');
    child.kill('SIGINT');
    expect(await closed).to.deep.equal([null, 'SIGINT']);
  });
});
