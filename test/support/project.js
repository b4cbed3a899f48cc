// Small projects on disk, run against the built package as a user would run them.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { annotate, createContainer, DeploymentError } from 'topstitch';

export const PACKAGE = path.resolve(import.meta.dirname, '../..');
export const CLI = path.join(PACKAGE, 'dist/cli.js');

const cleanUps = [];

/** Runs after the current test, the latest first. */
export function afterTest(cleanUp) {
  cleanUps.push(cleanUp);
}

export const mochaHooks = {
  async afterEach() {
    for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
  },
};

/** `annotate`, shorter: `bean(class A {}, [Dependent()], { fields })`. */
export function bean(type, annotations, more = {}) {
  return annotate(type, { annotations, ...more });
}

/** Starts a container with no files and an empty environment. It is shut down after the test. */
export async function boot(options = {}) {
  const container = await createContainer({ config: [], env: {}, ...options });
  // A test of a failing hook has seen the rejection already.
  afterTest(() => container.shutdown().catch(() => undefined));
  return container;
}

/** The problems with which a start is refused. */
export async function problemsOf(starting) {
  const error = await starting.then(
    () => expect.fail('the container started'),
    (thrown) => thrown,
  );
  if (!(error instanceof DeploymentError)) throw error;
  return error.problems;
}

/** Asserts that a start is refused with one error: this code, at `file:line` if given, with these words. Returns it. */
export async function refused(starting, code, { at, words = [] } = {}) {
  const errors = (await problemsOf(starting)).filter(({ severity }) => severity === 'error');
  expect(
    errors.map((error) => error.code),
    JSON.stringify(errors, null, 1),
  ).to.deep.equal([code]);
  const [problem] = errors;
  if (at) expect(`${problem.file}:${problem.line}`).to.equal(at);
  for (const word of words) expect(problem.message).to.include(word);
  return problem;
}

/** Waits for a condition, for ten seconds at most. */
export async function until(condition) {
  for (const end = Date.now() + 10_000; !(await condition()); await sleep(10)) {
    expect(Date.now(), `still false: ${condition}`).to.be.below(end);
  }
}

/** Writes files into a new folder that can import `topstitch`. It is removed after the test. */
export function project(files = {}) {
  const root = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'topstitch-')));
  afterTest(() => fs.rmSync(root, { recursive: true, force: true }));
  const at = (name) => path.join(root, name);
  const write = (name, content) => {
    fs.mkdirSync(path.dirname(at(name)), { recursive: true });
    fs.writeFileSync(at(name), content);
  };
  for (const [name, content] of Object.entries({ 'package.json': '{"type":"module"}', ...files })) write(name, content);
  fs.mkdirSync(at('node_modules'), { recursive: true });
  fs.symlinkSync(PACKAGE, at('node_modules/topstitch'));
  return {
    root,
    at,
    write,
    remove: (name) => fs.rmSync(at(name), { recursive: true }),
    load: (name = 'app.js') => import(pathToFileURL(at(name)).href),
    /** Scans app.js and src where they exist, and reads the default overlay files. */
    boot: (options = {}) =>
      boot({ root, config: undefined, scan: ['app.js', 'src'].filter((name) => fs.existsSync(at(name))), ...options }),
    /** Runs the command here, with no environment but `env`. */
    cli: (args, env = {}) =>
      spawnSync(process.execPath, [CLI, ...args], {
        cwd: root,
        env,
        encoding: 'utf8',
        maxBuffer: 2 ** 26,
        timeout: 25_000,
      }),
  };
}
