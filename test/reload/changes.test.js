import { expect } from 'chai';
import { until } from '../support/project.js';
import { overlay, set, shop } from './shop.js';

const patch = (word) => `import { Gateway } from '../app.js';
export class Patched extends Gateway { send() { return '${word} ' + super.send(); } }`;
const PATCHED = [{ replace: 'Gateway', with: './patch.js#Patched' }];

describe('what a reload can change', () => {
  it('changes nothing when no definition differs, wherever it is written', async () => {
    const { app, container, fix } = await shop({}, { 'beans.json': overlay([set('Gateway', { url: 'base' })]) });
    container.get(app.Gateway).send();
    expect(await container.reload()).to.deep.equal({ applied: true, changed: [], problems: [] });
    expect(await fix('beans: [{ modify: Gateway, fields: { url: base } }]', '1.yaml')).to.deep.equal([]);
    expect(container.get(app.Gateway).sent).to.equal(1);
  });

  it('changes a value behind the same proxy, keeps other beans, and restores what was under the fix', async () => {
    const { app, container, fix, undo } = await shop({}, { 'beans.json': overlay([set('Gateway', { url: 'base' })]) });
    const [gateway, cache] = [container.get(app.Gateway), container.get(app.Cache)];
    const { send } = gateway;
    cache.hits = 3;
    expect(await fix([set('Gateway', { url: 'standby' })])).to.deep.equal(['Gateway']);
    expect([gateway.send(), send.call(gateway), cache.hits]).to.deep.equal(['standby x2', 'standby x2', 3]);
    expect(container.get(app.Gateway)).to.equal(gateway);
    expect(await undo()).to.deep.equal(['Gateway']);
    expect(gateway.send()).to.equal('base x2');
  });

  it('reads the base files again too, and applies fixes by name, under `set`', async () => {
    const { app, container, fix, write } = await shop({ set: { 'Backoff.retries': '7' } });
    write('beans.yaml', 'beans: [{ modify: Cache, fields: { size: 1 } }]');
    await fix(
      '<beans xmlns="urn:java:ee" xmlns:a="urn:app"><a:Gateway url="b"><modifies/></a:Gateway></beans>',
      '2.xml',
    );
    await fix([set('Gateway', { url: 'a' }), set('Backoff', { retries: 1 })]);
    expect([container.get(app.Gateway).send(), container.get(app.Cache).size]).to.deep.equal(['b x7', 1]);
  });

  it('creates the heirs of live beans before the swap, and leaves the others for their first use', async () => {
    const { app, container, fix } = await shop();
    await fix([set('Gateway', { url: 'a' })]);
    expect(app.log).to.deep.equal([]);
    container.get(app.Gateway).send();
    await fix([set('Gateway', { url: 'b' })]);
    expect(app.log).to.deep.equal(['open a', 'open b']);
  });

  it('creates again a shared bean that holds a changed Dependent one', async () => {
    const { app, container, fix } = await shop();
    const gateway = container.get(app.Gateway);
    gateway.send();
    expect(await fix([set('Backoff', { retries: 9 })])).to.deep.equal(['Backoff']);
    expect([gateway.sent, gateway.send()]).to.deep.equal([0, 'primary x9']);
  });

  it('reaches a bean that was compiled for being in heavy use', async () => {
    const { app, container, fix } = await shop();
    const use = () =>
      container.runInRequest(() => container.get(app.Basket).currency + container.get(app.Backoff).retries);
    for (let i = 0; i < 50; i++) await use();
    await fix([set('Backoff', { retries: 9 }), set('Basket', { currency: 'GBP' })]);
    expect(await use()).to.equal('GBP9');
  });

  for (const [how, content] of Object.entries({
    'an alternative': { alternatives: ['DiskStore'] },
    'replace and with': [{ replace: 'MemoryStore', with: 'DiskStore' }],
    'remove and add': [{ remove: 'MemoryStore' }, { add: 'DiskStore', annotations: ['ApplicationScoped'] }],
  })) {
    it(`moves a binding by ${how}, for proxies and Instance objects that are held`, async () => {
      const { app, container, fix, undo } = await shop();
      const checkout = container.get(app.Checkout);
      const [store, injected, selection, stores] = [
        container.get(app.Store),
        checkout.store,
        container.select(app.Store),
        checkout.stores,
      ];
      const kinds = () => [store, injected, selection.get(), stores.get()].map((each) => each.kind()).join();
      checkout.count = 4;
      expect(kinds()).to.equal('memory,memory,memory,memory');
      await fix(content);
      expect([kinds(), checkout.count]).to.deep.equal(['disk,disk,disk,disk', 4]);
      await undo();
      expect(kinds()).to.equal('memory,memory,memory,memory');
    });
  }

  it('rewires a holder when its proxy must stay with a bean that was also asked for by class', async () => {
    const { app, container, fix } = await shop();
    const [checkout, memory] = [container.get(app.Checkout), container.get(app.MemoryStore)];
    checkout.store.kind();
    await fix({ alternatives: ['DiskStore'] });
    expect([checkout.store.kind(), memory.kind()]).to.deep.equal(['disk', 'memory']);
  });

  it('does not strand a reference to a type whose fix is taken away, though the bean was also used by name', async () => {
    const { app, container, fix, undo } = await shop();
    await fix({ alternatives: ['DiskStore'] });
    const store = container.get(app.Store);
    expect(container.evaluate('#{disk.kind()}')).to.equal('disk');
    await undo();
    expect(store.kind()).to.equal('memory');
  });

  it('makes a product again when its producer changes, and has the old producer dispose of the old one', async () => {
    const { app, container, fix } = await shop();
    const link = container.get(app.Link);
    expect(link.to).to.equal('a');
    await fix([set('Links', { host: 'b' })]);
    expect(link.to).to.equal('b');
    await until(() => app.log.length);
    expect(app.log).to.deep.equal(['a drops a']);
  });

  it('adds, changes and takes away a virtual producer', async () => {
    const { container, fix, undo } = await shop();
    for (const value of ['one', 'two']) {
      await fix([{ produce: 'String', value, annotations: [{ Named: 'motd' }] }]);
      expect(container.evaluate('#{motd}')).to.equal(value);
    }
    await undo();
    expect(() => container.evaluate('#{motd}')).to.throw('motd');
  });

  it('changes and removes observers, for Event objects that are held', async () => {
    const { app, container, fix, undo } = await shop();
    const events = [container.event(), container.get(app.Checkout).orders];
    const heard = () => (events.forEach((event) => event.fire(new app.Order())), app.log.splice(0).join());
    expect(heard()).to.equal('audit,audit');
    await fix([set('Audit', { tag: 'new' })]);
    expect(heard()).to.equal('new,new');
    await fix([{ remove: 'Audit' }]);
    expect(heard()).to.equal('');
    await undo();
    expect(heard()).to.equal('audit,audit');
  });

  it('puts an interceptor and a decorator on beans in use, and takes them off', async () => {
    const { app, container, fix, undo } = await shop();
    const [gateway, store] = [container.get(app.Gateway), container.get(app.Store)];
    const answers = () => [gateway.send(), store.kind()];
    answers();
    expect(await fix({ interceptors: ['Brackets'], decorators: ['Loud'] })).to.include.members([
      'Gateway',
      'MemoryStore',
    ]);
    expect(answers()).to.deep.equal(['[primary x2]', 'MEMORY']);
    await undo();
    expect(answers()).to.deep.equal(['primary x2', 'memory']);
  });

  it('adds a bean, and tells the holder of a removed one what happened', async () => {
    const { app, container, fix, undo } = await shop();
    const selection = container.select(app.Plain);
    const added = [{ add: 'Plain', annotations: ['ApplicationScoped'] }];
    expect(selection.isUnsatisfied()).to.equal(true);
    expect(await fix(added)).to.deep.equal(['Plain']);
    const plain = selection.get();
    expect(plain.label).to.equal('plain');
    expect(await undo()).to.deep.equal(['Plain']);
    expect(() => plain.label).to.throw('Plain, which a reload has removed');
    await fix(added);
    expect(plain.label).to.equal('plain');
  });

  it('destroys a removed bean, and starts an added Eager one', async () => {
    const { app, container, fix } = await shop();
    container.get(app.Gateway).send();
    await fix([{ remove: 'Gateway' }]);
    await until(() => app.log.includes('close primary'));
    await fix([{ modify: 'Gateway', annotations: ['Eager'] }]);
    expect(app.log).to.deep.equal(['open primary', 'close primary', 'open primary']);
  });

  it('follows a change of scope with a proxy that is held', async () => {
    const { app, container, fix, undo } = await shop();
    const gateway = container.get(app.Gateway);
    gateway.send();
    await fix([{ modify: 'Gateway', annotations: ['RequestScoped'] }]);
    const count = () => container.runInRequest(() => (gateway.send(), gateway.sent));
    expect([await count(), await count()]).to.deep.equal([1, 1]);
    await undo();
    expect([await count(), await count()]).to.deep.equal([1, 2]);
  });

  it('runs new code from a module beside the fix, and again after each edit', async () => {
    const { app, container, fix, undo, write } = await shop();
    const gateway = container.get(app.Gateway);
    expect(container.evaluate('#{gateway.send()}')).to.equal('primary x2');
    for (const word of ['first', 'second', 'first']) {
      write('fix.d/patch.js', patch(word));
      expect(await fix(PATCHED)).not.to.deep.equal([]);
      expect(gateway.send()).to.equal(`${word} primary x2`);
      expect(await fix(PATCHED)).to.deep.equal([]);
    }
    await undo();
    expect(gateway.send()).to.equal('primary x2');
  });

  it('takes a module that failed once it is mended, CommonJS too', async () => {
    const { container, fix, refuse, write } = await shop();
    const entry = [{ add: './extra.cjs#Extra', annotations: ['ApplicationScoped', { Named: 'extra' }] }];
    write('fix.d/extra.cjs', 'exports.Extra = class {');
    await refuse('MODULE_FAILED', entry);
    for (const n of [1, 2]) {
      write('fix.d/extra.cjs', `exports.Extra = class { n = ${n}; };`);
      await fix(entry);
      expect(container.evaluate('#{extra.n}')).to.equal(n);
    }
  });

  it('keeps a reference by name to an added class through edits of its module', async () => {
    const { container, fix, write } = await shop();
    const entry = [{ add: './x.js#X', annotations: ['ApplicationScoped', { Named: 'x' }] }];
    write('fix.d/x.js', 'export class X { n() { return 1; } }');
    await fix(entry);
    const x = container.evaluate('#{x}');
    expect(x.n()).to.equal(1);
    write('fix.d/x.js', 'export class X { n() { return 2; } m() { return 3; } }');
    expect([await fix(entry), x.n(), x.m()]).to.deep.equal([['X'], 2, 3]);
  });

  it('keeps an added bean when an earlier fix adds another of its class', async () => {
    const { container, fix } = await shop();
    const added = (name) => [{ add: 'Plain', annotations: ['ApplicationScoped', { Named: name }] }];
    await fix(added('b'), '2.json');
    const b = container.evaluate('#{b}');
    b.label = 'state';
    await fix(added('a'));
    expect([container.evaluate('#{a.label}'), b.label]).to.deep.equal(['plain', 'state']);
  });

  it("makes a product again from its producer's new Live value", async () => {
    const files = { 'beans.json': overlay([set('Links', { host: { $value: 'b', $annotations: ['Live'] } })]) };
    const { app, container, fix } = await shop({}, files);
    const link = container.get(app.Link);
    expect(link.to).to.equal('b');
    await fix([set('Links', { host: 'c' })]);
    expect(link.to).to.equal('c');
  });

  it('picks up a rotated secret file', async () => {
    const files = { 'beans.json': overlay([set('Gateway', { url: "#{file('secret')}" })]), secret: 'old\n' };
    const { app, container, write } = await shop({}, files);
    const gateway = container.get(app.Gateway);
    expect(gateway.url).to.equal('old');
    write('secret', 'new\n');
    expect((await container.reload()).changed).to.deep.equal(['Gateway']);
    expect(gateway.url).to.equal('new');
  });

  it("lets a fix's properties win over the environment", async () => {
    const files = { 'beans.json': overlay([set('Gateway', { url: '${relay}' })]) };
    const { app, container, fix } = await shop({ env: { RELAY: 'env' } }, files);
    expect(await fix({ properties: { relay: 'fix' } })).to.deep.equal(['Gateway']);
    expect(container.get(app.Gateway).url).to.equal('fix');
  });

  it('sets a Live field on the instance, a Singleton too, and puts back the value of the class', async () => {
    const { app, container, fix, undo } = await shop();
    const [cache, server] = [container.get(app.Cache), container.get(app.Server)];
    cache.hits = 3;
    expect(await fix([set('Cache', { size: 99, ttl: 1 }), set('Server', { limit: 6 })])).to.deep.equal([
      'Cache',
      'Server',
    ]);
    expect([cache.size, cache.ttl, cache.hits, server.limit]).to.deep.equal([99, 1, 3, 6]);
    await undo();
    expect([cache.size, cache.ttl, cache.hits, server.limit]).to.deep.equal([10, 60, 3, 5]);
  });

  it('creates again a bean whose expression read a Live field', async () => {
    const files = { 'beans.json': overlay([set('Backoff', { retries: '#{cache.size}' })]) };
    const { app, container, fix } = await shop({}, files);
    const gateway = container.get(app.Gateway);
    expect(gateway.send()).to.equal('primary x10');
    await fix([set('Cache', { size: 3 })]);
    expect(gateway.send()).to.equal('primary x3');
  });

  it('lets request and session instances live out their context', async () => {
    const { app, container, fix } = await shop();
    const look = () => `${container.get(app.Basket).currency} ${container.get(app.Visitor).theme}`;
    await container.runInSession('ann', async () => {
      look();
      await fix([set('Basket', { currency: 'GBP' }), set('Visitor', { theme: 'dark' })]);
      expect(look()).to.equal('EUR light');
    });
    expect(await container.runInSession('ann', look)).to.equal('GBP light');
    expect(await container.runInSession('bob', look)).to.equal('GBP dark');
  });
});
