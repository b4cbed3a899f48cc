// The example in config-examples/orders. .ci/steps/orders.sh installs its packages.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { expect } from 'chai';
import { testbed } from 'topstitch/testing';
import { Customer } from '../../config-examples/orders/src/customer.js';
import { Orders } from '../../config-examples/orders/src/orders.js';
import { Stock } from '../../config-examples/orders/src/stock.js';
import { Server } from '../../config-examples/orders/src/types.js';
import options from '../../config-examples/orders/topstitch.config.js';
import { afterTest, boot, CLI, project, until } from '../support/project.js';

const EXAMPLE = options.root;
const needles = (quantity) => ({ item: 'needle', quantity });

function clientOf(origin) {
  return async (route, { customer = 'ada', lines } = {}) => {
    const headers = {
      ...(customer && { 'x-customer': customer }),
      ...(lines && { 'content-type': 'application/json' }),
    };
    const response = await fetch(origin + route, {
      method: lines ? 'POST' : 'GET',
      headers,
      body: JSON.stringify(lines),
    });
    return { status: response.status, body: await response.json() };
  };
}

async function underTestProfile(more = {}) {
  const container = await boot({
    ...options,
    config: undefined,
    watch: false,
    hotfix: [],
    profiles: ['test'],
    ...more,
  });
  return { container, ask: clientOf(container.get(Server).listeningOrigin) };
}

/** A copy of the example, so that its database and its hot-fixes stay out of the checkout. */
function copyOfExample() {
  const root = project().at('orders');
  fs.cpSync(EXAMPLE, root, {
    recursive: true,
    filter: (file) => !/^(node_modules|orders\.db.*)$/.test(path.basename(file)),
  });
  fs.symlinkSync(path.join(EXAMPLE, 'node_modules'), path.join(root, 'node_modules'));
  return root;
}

async function launch(root) {
  const child = spawn(process.execPath, ['main.js'], { cwd: root, env: { HTTP_PORT: '0' } });
  afterTest(() => child.kill('SIGKILL'));
  const [log, notes] = [[], []];
  createInterface(child.stdout).on('line', (line) => log.push(JSON.parse(line).msg));
  createInterface(child.stderr).on('line', (line) => notes.push(line));
  await until(() => log.length || child.exitCode !== null);
  expect(log[0], notes.join('\n')).to.match(/^Server listening at /);
  const stop = async () => (await Promise.all([once(child, 'close'), child.kill('SIGTERM')]))[0][0];
  return { ask: clientOf(log[0].split(' ').at(-1)), log, notes, stop };
}

describe('the orders example', () => {
  it("takes orders, and keeps each customer's apart", async () => {
    const { ask } = await underTestProfile();
    const placed = await Promise.all(
      ['ada', 'bob'].map((customer, i) => ask('/orders', { customer, lines: [needles(i + 1)] })),
    );
    expect(placed.map(({ status }) => status)).to.deep.equal([201, 201]);
    expect((await ask('/orders', { customer: 'bob' })).body).to.deep.equal([placed[1].body]);
    expect((await ask('/stock')).body).to.deep.equal({ needle: 17, thimble: 3, thread: 100 });
    expect((await ask('/orders', { customer: null })).status).to.equal(400);
    expect((await ask('/orders', { lines: [needles(-1)] })).status).to.equal(400);
  });

  it('rolls back the whole of an order whose last line is out of stock', async () => {
    const { ask } = await underTestProfile();
    const { status, body } = await ask('/orders', { lines: [needles(5), { item: 'thimble', quantity: 4 }] });
    expect([status, body.message]).to.deep.equal([409, 'Not enough in stock: thimble.']);
    expect([(await ask('/stock')).body.needle, (await ask('/orders')).body]).to.deep.equal([20, []]);
  });

  it('answers health checks', async () => {
    const { ask } = await underTestProfile({ set: { 'MemoryCheck.maxHeapBytes': '1' } });
    const database = { name: 'database', status: 'UP', data: { items: 3 } };
    expect(await ask('/health/ready')).to.deep.equal({ status: 200, body: { status: 'UP', checks: [database] } });
    expect(await ask('/health/live')).to.deep.equal({
      status: 503,
      body: { status: 'DOWN', checks: [{ name: 'memory', status: 'DOWN' }] },
    });
  });

  it('refuses a hot-fix that would swap the database', async () => {
    const { root, write } = project();
    const { container, ask } = await underTestProfile({ hotfix: [path.join(root, 'fix.yaml')] });
    write('fix.yaml', `properties: { database.file: ${JSON.stringify(path.join(root, 'other.db'))} }`);
    const { applied, problems } = await container.reload();
    expect([applied, problems[0].code, (await ask('/stock')).status]).to.deep.equal([false, 'RESTART_REQUIRED', 200]);
  });

  it('runs in a testbed, with a mock customer and no server', () => {
    const { root, scan } = options;
    const overlay = 'beans: [{ remove: Api }]';
    const mocks = [[Customer, { name: 'ada' }]];
    return testbed(Orders, { root, scan, config: ['beans.yaml'], profiles: ['test'], overlay, mocks }).run(
      [Orders, Stock],
      (orders, stock) => {
        orders.place([needles(2)]);
        expect([orders.list().length, stock.levels().needle]).to.deep.equal([1, 18]);
      },
    );
  });

  it('takes a hot-fix while it runs, stops cleanly, and keeps its orders', async () => {
    const root = copyOfExample();
    const { ask, log, notes, stop } = await launch(root);
    const order = async (quantity) => (await ask('/orders', { lines: [needles(quantity)] })).status;
    expect(await order(3)).to.equal(201);

    const fix = path.join(root, 'hotfix.d/10-rationing.yaml');
    fs.copyFileSync(`${fix}.example`, fix);
    await until(() => notes.length);
    expect([await order(3), await order(2)], notes.join('\n')).to.deep.equal([409, 201]);
    const explained = spawnSync(process.execPath, [CLI, 'explain', 'Orders.maxQuantity'], {
      cwd: root,
      env: {},
      encoding: 'utf8',
    });
    expect(explained.stdout).to.include('Orders.maxQuantity = 2').and.include('10-rationing.yaml');

    fs.rmSync(fix);
    await until(() => notes.length > 1);
    expect(await order(3)).to.equal(201);
    expect(await stop()).to.equal(0);
    // Only the order under the hot-fix was logged at the debug level.
    expect(log.filter((message) => message === 'order placed')).to.have.length(1);
    expect((await (await launch(root)).ask('/orders')).body).to.have.length(3);
  });
});
