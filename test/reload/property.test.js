import { expect } from 'chai';
import fc from 'fast-check';
import { project } from '../support/project.js';
import { APP, memorySource, overlay, set } from './shop.js';

const small = fc.integer({ min: 1, max: 3 });
const good = fc.oneof(
  small.map((n) => [set('Gateway', { url: `u${n}` })]),
  small.map((retries) => [set('Backoff', { retries })]),
  small.map((size) => [set('Cache', { size })]),
  small.map((ttl) => [set('Cache', { ttl, hits: ttl })]),
  small.map((n) => [set('Links', { host: `h${n}` }), set('Audit', { tag: `t${n}` })]),
  small.map((n) => [set('Pool', { name: `p${n}` }), set('Basket', { currency: `c${n}` })]),
  small.map((n) => ({ properties: { relay: `r${n}` } })),
  fc.constantFrom(
    [set('Gateway', { url: '${relay:-none}' })],
    [set('Backoff', { retries: '#{cache.size}' })],
    { alternatives: ['DiskStore'] },
    { interceptors: ['Brackets'] },
    { decorators: ['Loud'] },
    [{ replace: 'MemoryStore', with: 'DiskStore' }],
    [{ remove: 'Audit' }],
    [{ add: 'Plain', annotations: ['ApplicationScoped'] }],
    [{ modify: 'Gateway', annotations: ['RequestScoped'] }],
  ),
);
const bad = fc.constantFrom(
  'no overlay',
  [set('Cache', { size: 50 }), set('Backoff', { retries: 'many' })],
  [set('Links', { host: 'never' }), set('Cache', { size: 51, ttl: -1 })],
  [
    set('Cache', { size: 52 }),
    { modify: 'Gateway', annotations: ['ApplicationScoped', 'Eager'], fields: { url: 'down' } },
  ],
  [{ remove: 'Backoff' }],
);
const step = fc.record({
  name: fc.constantFrom('1.json', '2.json', '3.json'),
  content: fc.oneof({ arbitrary: good, weight: 5 }, { arbitrary: bad, weight: 2 }, fc.constant(undefined)),
  /** Whether a refused file is taken back, or stays to spoil later reloads. */
  mend: fc.boolean(),
});

/** Takes references once, and gives a function that tells all that can be seen through them. */
function observer(app, container) {
  const [gateway, cache, store, link, checkout, basket] = [
    'Gateway',
    'Cache',
    'Store',
    'Link',
    'Checkout',
    'Basket',
  ].map((name) => container.get(app[name]));
  const [plain, pool, orders] = [container.select(app.Plain), container.select(app.Pool), container.event()];
  return () =>
    container.runInRequest(() => {
      const before = app.log.length;
      orders.fire(new app.Order());
      return {
        heard: app.log.splice(before),
        values: [gateway.send(), cache.size, cache.ttl, cache.hits, link.to, basket.currency],
        stores: [store.kind(), checkout.store.kind(), checkout.stores.get().kind()],
        optional: [[...plain].length, [...pool].map(({ name }) => name)],
        digest: container.digest,
      };
    });
}

describe('after any sequence of good and bad fixes', () => {
  it('a container behaves like a fresh one on the last good files, and destroys all that it made', async () => {
    const disk = project({ 'app.js': APP });
    const app = await disk.load();
    const counts = { true: 0, false: 0 };
    const holds = async (steps) => {
      const source = memorySource();
      const container = await disk.boot({ hotfix: [source] });
      const observe = observer(app, container);
      let lastGood = {};
      await observe();
      for (const { name, content, mend } of steps) {
        if (content) source.documents[name] = overlay(content);
        else delete source.documents[name];
        const { applied } = await container.reload();
        counts[applied]++;
        if (applied) lastGood = { ...source.documents };
        else if (mend) source.documents = { ...lastGood };
        const fresh = await disk.boot({ hotfix: [memorySource(lastGood)] });
        expect(await observe()).to.deep.equal(await observer(app, fresh)());
        await fresh.shutdown();
      }
      await container.shutdown();
      const log = app.log.splice(0);
      const named = (pattern) => log.flatMap((line) => pattern.exec(line)?.[1] ?? []).sort();
      expect(named(/^closed? (.*)/)).to.deep.equal(named(/^open(?:ed)? (.*)/));
    };
    await fc.assert(fc.asyncProperty(fc.array(step, { minLength: 4, maxLength: 10 }), holds), { seed: 8, numRuns: 40 });
    expect(Math.min(counts.true, counts.false)).to.be.above(40);
  });
});
