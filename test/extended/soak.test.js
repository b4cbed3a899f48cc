// Needs --expose-gc.
import { once } from 'node:events';
import http from 'node:http';
import { setImmediate as turn } from 'node:timers/promises';
import { expect } from 'chai';
import { afterTest, project } from '../support/project.js';

const [RELOADS, CLIENTS] = [1000, 50];

const APP = `
import * as t from 'topstitch';
export const tally = { made: 0, destroyed: 0, twice: 0 };
class Counted {
  open() { tally.made++; }
  close() { tally[this.closed ? 'twice' : 'destroyed']++; this.closed = true; }
  check() { if (this.closed) throw new Error(this.constructor.name + ' was used after it was destroyed'); }
}
export class Codec extends Counted { version = 0; }
export class Pool extends Counted {
  version = 0;
  ballast = new Array(10_000).fill(0);
  async open() { await new Promise(setImmediate); super.open(); }
  async query() { await new Promise(setImmediate); this.check(); this.codec.check(); return [this.version, this.codec.version]; }
}
export class Limits extends Counted { version = 0; }
export class Gateway extends Counted {
  up = true; version = 0;
  open() { if (!this.up) throw new Error('connection refused'); super.open(); }
}
export class Handler extends Counted {
  async handle() {
    const now = [this.pool.version, this.limits.version, this.gateway.version];
    return { now, later: await this.pool.query() };
  }
}
const methods = { open: [t.PostConstruct()], close: [t.PreDestroy()] };
const bean = (type, scope, fields = {}) => t.annotate(type, { annotations: [scope()], fields, methods });
bean(Codec, t.Dependent);
bean(Pool, t.ApplicationScoped, { codec: [t.Inject(Codec)] });
bean(Limits, t.ApplicationScoped, { version: [t.Live()] });
bean(Gateway, t.ApplicationScoped, { pool: [t.Inject(Pool)] });
bean(Handler, t.RequestScoped, { pool: [t.Inject(Pool)], limits: [t.Inject(Limits)], gateway: [t.Inject(Gateway)], codec: [t.Inject(Codec)] });
`;

const isBad = (version) => version % 3 === 2;

/** Every bean gets the version. A bad fix ends in a syntax error, a bad value, or a bean that fails once the pool is made. */
function fix(version) {
  const entries = ['Codec', 'Pool', 'Limits', 'Gateway'].map(
    (name) => `  - { modify: ${name}, fields: { version: ${version} } }\n`,
  );
  const spoilers = [
    '  - [',
    '  - { modify: Gateway, fields: { up: maybe } }',
    '  - { modify: Gateway, fields: { up: false } }',
  ];
  return `beans:\n${entries.join('')}${isBad(version) ? spoilers[Math.floor(version / 3) % 3] : ''}`;
}

async function heapUsed() {
  await turn();
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

describe('a soak', () => {
  it(`of ${RELOADS} reloads, a third of them bad, under ${CLIENTS} clients fails no request and leaks nothing`, async () => {
    // With a fix at the start, loading the YAML parser does not count as growth.
    const disk = project({ 'app.js': APP, 'fix.d/1.yaml': fix(0) });
    const failures = [];
    const container = await disk.boot({ hotfix: ['fix.d'], eager: true, onError: (error) => failures.push(error) });
    const { Handler, tally } = await disk.load();
    const handler = container.get(Handler);
    const server = http.createServer((_, response) =>
      container
        .runInRequest(() => handler.handle())
        .then(JSON.stringify, (error) => ((response.statusCode = 500), error.message))
        .then((body) => response.end(body)),
    );
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const agent = new http.Agent({ keepAlive: true });
    afterTest(() => (agent.destroy(), server.close()));

    let [running, requests, refusals] = [true, 0, 0];
    const client = async () => {
      for (let last = 0; running; requests++) {
        const [response] = await once(http.get({ host: '127.0.0.1', port: server.address().port, agent }), 'response');
        const body = (await response.toArray()).join('');
        const { now, later } = response.statusCode === 200 ? JSON.parse(body) : {};
        // Whatever one moment shows is of one good fix, and no older than the last.
        if (!now || new Set([...now, ...later]).size !== 1 || isBad(now[0]) || now[0] < last) failures.push(body);
        last = now?.[0];
      }
    };
    const clients = Array.from({ length: CLIENTS }, client);
    const before = await heapUsed();
    try {
      for (let version = 1; version <= RELOADS; version++) {
        disk.write('fix.d/1.yaml', fix(version));
        const { applied } = await container.reload();
        expect(applied, `fix ${version}`).to.equal(!isBad(version));
        if (!applied) refusals++;
        await turn();
      }
    } finally {
      running = false;
      await Promise.all(clients);
    }
    const growth = ((await heapUsed()) - before) / 1e6;
    await container.shutdown();
    console.log(
      `    ${requests} requests, ${refusals} refusals, ${tally.made} instances, heap +${growth.toFixed(1)} MB`,
    );

    expect(failures.slice(0, 5)).to.deep.equal([]);
    expect(requests).to.be.above(RELOADS * 5);
    expect(tally).to.deep.equal({ made: tally.made, destroyed: tally.made, twice: 0 });
    expect(growth).to.be.below(10);
  });
});
