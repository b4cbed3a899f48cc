import { setImmediate as turn } from 'node:timers/promises';
import { expect } from 'chai';
import { until } from '../support/project.js';
import { gate, memorySource, overlay, set, shop } from './shop.js';

const POOL = { 'beans.json': overlay([set('Pool', { name: 'one' })]) };

describe('a refused reload', () => {
  const good = [set('Cache', { size: 99 }), set('Backoff', { retries: 9 })];
  for (const [code, content] of [
    ['SYNTAX', '{ "beans": ['],
    ['SCHEMA', { beans: good, beens: [] }],
    ['UNKNOWN_TYPE', [...good, set('Gatewy', {})]],
    ['UNKNOWN_MEMBER', [...good, set('Gateway', { uri: 'x' })]],
    ['BAD_VALUE', [...good, set('Server', { port: 'many' })]],
    ['NO_TARGET', [...good, set('Plain', { label: 'x' })]],
    ['MISSING_PROPERTY', [...good, set('Gateway', { url: '${nowhere}' })]],
    ['UNSATISFIED', [...good, { remove: 'MemoryStore' }]],
    ['CREATION_FAILED', [...good, set('Gateway', { url: 'down' })]],
  ]) {
    it(`leaves every bean and the digest as they were after ${code}`, async () => {
      const { app, container, refuse, fix } = await shop();
      const [gateway, cache, { digest }] = [container.get(app.Gateway), container.get(app.Cache), container];
      gateway.send();
      cache.hits++;
      expect((await refuse(code, content)).message).to.include('the next start would fail');
      expect([gateway.send(), gateway.sent, cache.size, container.digest]).to.deep.equal(['primary x2', 2, 10, digest]);
      expect(app.log).to.deep.equal(['open primary']);
      expect(await fix(good)).to.deep.equal(['Backoff', 'Cache']);
    });
  }

  it('holds back the good files beside a bad one, and names the file and line', async () => {
    const { app, container, refuse, write } = await shop();
    write('fix.d/1.json', overlay(good));
    const problem = await refuse('BAD_VALUE', 'beans:\n  - modify: Server\n    fields: { port: many }', '2.yaml');
    expect(problem).to.include({ file: 'fix.d/2.yaml', line: 3 });
    expect(container.get(app.Cache).size).to.equal(10);
  });

  it('destroys what it created, once', async () => {
    const { app, container, refuse } = await shop({}, POOL);
    container.get(app.Gateway).send();
    container.get(app.Cache).hits++;
    await refuse('CREATION_FAILED', [
      set('Gateway', { url: 'b' }),
      set('Pool', { name: 'two' }),
      set('Cache', { ttl: -1 }),
    ]);
    expect(app.log).to.include.members(['close b', 'closed two']);
    await container.shutdown();
    expect(app.log.filter((line) => line.startsWith('close'))).to.have.members([
      'close b',
      'closed two',
      'close primary',
      'closed one',
    ]);
  });

  it('puts back the Live fields that were set before a setter threw', async () => {
    const { app, container, refuse } = await shop();
    const [cache, server] = [container.get(app.Cache), container.get(app.Server)];
    cache.hits++;
    const problem = await refuse('CREATION_FAILED', [set('Server', { limit: 1 }), set('Cache', { size: 1, ttl: -1 })]);
    expect(problem.message).to.include('no negative ttl');
    expect([cache.size, cache.ttl, server.limit]).to.deep.equal([10, 60, 5]);
  });

  it('puts back a Live field that was set early for a bean that reads it', async () => {
    const { app, container, refuse } = await shop();
    const [cache, gateway] = [container.get(app.Cache), container.get(app.Gateway)];
    gateway.sent = cache.hits;
    await refuse('CREATION_FAILED', [
      set('Cache', { size: 1 }),
      set('Gateway', { url: "#{cache.size == 1 ? 'down' : 'up'}" }),
    ]);
    expect(cache.size).to.equal(10);
  });

  it('keeps no refused Live value in a bean that was first used during the attempt', async () => {
    const { app, container, refuse } = await shop({}, POOL);
    app.gates.two = gate();
    const refusal = refuse('CREATION_FAILED', [
      set('Cache', { size: 99 }),
      set('Pool', { name: 'two', size: '#{cache.size}' }),
    ]);
    await until(() => app.log.includes('opening two'));
    expect(container.get(app.Cache).size).to.equal(10);
    app.gates.two.open(Promise.reject(new Error('no route')));
    await refusal;
    expect(container.get(app.Cache).size).to.equal(10);
  });

  it('asks for a restart only when the change reaches a Singleton that exists', async () => {
    const { app, container, fix, refuse } = await shop();
    await fix([set('Server', { port: 81 })]);
    expect(container.get(app.Server).port).to.equal(81);
    const { message } = await refuse('RESTART_REQUIRED', [set('Server', { port: 82 })]);
    expect(message).to.include('Server is a Singleton').and.not.include('next start');
    const reached = await refuse('RESTART_REQUIRED', [set('Server', { port: 81 }), set('Backoff', { retries: 1 })]);
    expect(reached.message).to.include('The change to Backoff reaches it');
    await refuse('RESTART_REQUIRED', [{ remove: 'Server' }]);
  });

  it('notices a Singleton that came to life during the attempt', async () => {
    const { app, container, refuse } = await shop({}, POOL);
    app.gates.two = gate();
    const refusal = refuse('RESTART_REQUIRED', [set('Server', { port: 81 }), set('Pool', { name: 'two' })]);
    await until(() => app.log.includes('opening two'));
    container.get(app.Server);
    app.gates.two.open();
    await refusal;
    expect(app.log).to.include('closed two');
  });

  it('gives up on a creation that hangs, and destroys the instance if it ever comes', async () => {
    const { app, container, refuse } = await shop({ reloadTimeout: 30 }, POOL);
    app.gates.two = gate();
    const { message } = await refuse('CREATION_FAILED', [set('Pool', { name: 'two' })]);
    expect(message).to.include('Pool was not created within 30 ms');
    app.gates.two.open();
    await until(() => app.log.includes('closed two'));
    expect(container.get(app.Pool).name).to.equal('one');
  });

  it('does not wait for ever for a hook of what it throws away', async () => {
    const { app, container, refuse } = await shop({ reloadTimeout: 30 }, POOL);
    container.get(app.Cache).hits++;
    app.gates['closing two'] = gate();
    await refuse('CREATION_FAILED', [set('Pool', { name: 'two' }), set('Cache', { ttl: -1 })]);
    expect(app.log).to.include('closed two');
  });

  it('gives up on a source or a module that never answers, and goes on to the next reload', async () => {
    const source = memorySource();
    const one = await shop({ hotfix: [source], reloadTimeout: 30 });
    const two = await shop({ reloadTimeout: 30 }, { 'fix.d/x.js': 'await new Promise(() => {}); export class X {}' });
    source.read = () => ((source.read = async () => []), gate());
    const [first, second] = await Promise.all([
      one.container.reload(),
      one.container.reload(),
      two.refuse('SOURCE_FAILED', [{ add: './x.js#X' }]),
    ]);
    expect([first.problems[0].code, second.applied]).to.deep.equal(['SOURCE_FAILED', true]);
    two.write('fix.d/x.js', 'export class X {}');
    expect(await two.fix([{ add: './x.js#X' }])).to.deep.equal(['X']);
  });
});

describe('the swap', () => {
  it('waits for asynchronous heirs while the old beans serve, one reload at a time', async () => {
    const { app, container, fix } = await shop({}, POOL);
    const [pool, gateway] = [container.get(app.Pool), container.get(app.Gateway)];
    app.gates.two = gate();
    const first = fix([set('Pool', { name: 'two' }), set('Gateway', { url: 'b' })]);
    await until(() => app.log.includes('opening two'));
    const second = fix([set('Pool', { name: 'three' }), set('Gateway', { url: 'b' })]);
    await turn();
    expect([pool.name, gateway.url, app.log.includes('opening three')]).to.deep.equal(['one', 'primary', false]);
    app.gates.two.open();
    expect([await first, await second]).to.deep.equal([['Gateway', 'Pool'], ['Pool']]);
    expect(app.log).to.include('open b');
    expect(pool.name).to.equal('three');
  });

  it('keeps an old instance for the requests that began before it, and no others', async () => {
    const { app, container, fix } = await shop();
    const [early, late] = [gate(), gate()];
    container.get(app.Gateway).send();
    const requests = [container.runInRequest(() => early)];
    await fix([set('Gateway', { url: 'b' })]);
    requests.push(container.runInRequest(() => late));
    await fix([set('Gateway', { url: 'c' })]);
    await turn();
    expect(app.log).to.deep.equal(['open primary', 'open b', 'open c']);
    early.open();
    await until(() => app.log.includes('close primary'));
    expect(app.log).not.to.include('close b');
    late.open();
    await until(() => app.log.includes('close b'));
    await Promise.all(requests);
  });

  it('destroys an old instance after the drain timeout, and not again when the request ends', async () => {
    const { app, container, fix } = await shop({ drainTimeout: 20 });
    const end = gate();
    const request = container.runInRequest(() => (container.get(app.Gateway).send(), end));
    await fix([set('Gateway', { url: 'b' })]);
    await until(() => app.log.includes('close primary'));
    end.open();
    await request;
    await container.shutdown();
    expect(app.log).to.deep.equal(['open primary', 'open b', 'close primary', 'close b']);
  });

  it("stands when an old instance's hook throws, which goes to onError", async () => {
    const errors = [];
    const { app, container, fix, undo } = await shop({ onError: (error) => errors.push(error.message) });
    await fix([set('Gateway', { url: 'sticky' })]);
    container.get(app.Gateway).send();
    await undo();
    await until(() => errors.length);
    expect(errors).to.deep.equal(['will not close']);
  });

  it('is finished by a shutdown, which destroys old and new, and refuses later reloads', async () => {
    const { app, container, fix } = await shop({}, POOL);
    app.gates.two = gate();
    void container.runInRequest(gate);
    const fixing = fix([set('Pool', { name: 'two' })]);
    await until(() => app.log.includes('opening two'));
    const stopping = container.shutdown();
    app.gates.two.open();
    await Promise.all([fixing, stopping]);
    expect(app.log.slice(-2)).to.deep.equal(['closed one', 'closed two']);
    expect((await container.reload()).problems[0].code).to.equal('SHUT_DOWN');
  });
});
