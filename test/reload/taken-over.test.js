// A reload takes over what has not changed from the plan before. These are changes that no overlay's text shows.
import { spawnSync } from 'node:child_process';
import { expect } from 'chai';
import * as ts from 'topstitch';
import { bean, project } from '../support/project.js';
import { memorySource, overlay, set, shop } from './shop.js';

const Thing = ts.token('Thing');

describe('what a reload takes over', () => {
  it('shows extensions the same beans where only a value has changed', async () => {
    const plans = [];
    const { fix } = await shop({ extensions: [{ afterDeploymentValidation: ({ beans }) => void plans.push(beans) }] });
    await fix([set('Links', { host: 'b' })]);
    const made = plans[1].filter((each) => !plans[0].includes(each)).map(({ name }) => name);
    expect(made).to.include('Links').and.not.include('Gateway');
  });

  it('has an observer again once no extension vetoes it', async () => {
    let isDeaf = true;
    const processObserverMethod = (event) => isDeaf && event.veto();
    const { app, container } = await shop({ extensions: [{ processObserverMethod }] });
    isDeaf = false;
    expect((await container.reload()).changed).to.deep.equal(['Audit']);
    container.get(app.Checkout).orders.fire(new app.Order());
    expect(app.log).to.deep.equal(['audit']);
  });

  it('calls the hooks, setters and producers that a class has now', async () => {
    const log = [];
    class Job {
      make() {
        return 'old product';
      }
      open() {
        log.push('old hook');
      }
      setSize() {
        log.push('old setter');
      }
    }
    bean(Job, [ts.Dependent()], { methods: { make: [ts.Produces(Thing)], open: [ts.PostConstruct()] } });
    const container = await project({ 'beans.json': overlay([set('Job', { size: 1 })]) }).boot({ classes: [Job] });
    const afterStub = async (stub) => {
      Object.assign(Job.prototype, stub);
      await container.reload();
      return [container.get(Thing), ...log.splice(0)];
    };
    expect(await afterStub({ make: () => 'new product' })).to.deep.equal(['new product', 'old setter', 'old hook']);
    expect(await afterStub({ open: () => void log.push('new hook') })).to.include('new hook');
    expect(await afterStub({ setSize: () => log.push('new setter') })).to.include('new setter');
  });

  it("intercepts a method that a fix's module adds to a class", async () => {
    const { app, container, fix, write } = await shop({}, { 'beans.yaml': 'interceptors: [Brackets]' });
    write(
      'fix.d/patch.js',
      `import { Gateway } from '../app.js'; Gateway.prototype.ping = () => 'up'; export class P {}`,
    );
    await fix([{ ...set('Links', { host: 'b' }), when: { available: './patch.js#P' } }]);
    expect(container.get(app.Gateway).ping()).to.equal('[up]');
  });

  it('masks a secret that it reaches through a property which a filter was first to read', async () => {
    const Tag = ts.qualifier('Tag', { value: String });
    const [A, B] = [bean(class A {}, [ts.Dependent()]), bean(class B {}, [ts.Dependent()])];
    const files = project({
      'beans.yaml': 'properties: { dsn: "${DB_PASSWORD}" }\nbeans: [{ modify: A, annotations: [{ Tag: "${dsn}" }] }]',
      'fix.d/1.yaml': 'scan: { exclude: [{ name: B, when: { property: dsn, equals: other } }] }',
    });
    const container = await files.boot({ classes: { A, B, Tag }, hotfix: ['fix.d'], env: { DB_PASSWORD: 'hunter22' } });
    files.remove('fix.d/1.yaml');
    await container.reload();
    expect(JSON.stringify(container.explain(A)))
      .to.include('***')
      .and.not.include('hunter22');
  });

  it("shows among a proxy's keys a Live field that a fix is first to set", async () => {
    const Pool = bean(
      class Pool {
        name = 'a';
      },
      [ts.ApplicationScoped()],
      { fields: { size: [ts.Live()] } },
    );
    const files = project();
    const container = await files.boot({ classes: [Pool], hotfix: ['fix.d'], eager: true });
    const pool = container.get(Pool);
    files.write('fix.d/1.json', overlay([set('Pool', { size: 5 })]));
    await container.reload();
    expect({ ...pool }).to.deep.equal({ name: 'a', size: 5 });
  });

  it('lets go of the files that stood beside a fix when that was first read', () => {
    const { root } = project({
      'main.js': `import fs from 'node:fs';
        import * as ts from 'topstitch';
        const Pool = ts.annotate(class Pool { size = 0; }, { annotations: [ts.ApplicationScoped(), ts.Named('main')] });
        const container = await ts.createContainer({ classes: [Pool], hotfix: ['fix.d'] });
        const heap = () => (gc(), process.memoryUsage().heapUsed / 1e6);
        const before = heap();
        for (let size = 10; size < 50; size++) {
          fs.writeFileSync('fix.d/' + size + '.yaml', 'beans: [{ modify: main, fields: { size: ' + size + ' } }]');
          fs.writeFileSync('fix.d/last.yaml', '#' + String(size).repeat(250_000));
          await container.reload();
        }
        console.log(container.get(Pool).size, heap() - before);`,
      'fix.d/.keep': '',
    });
    const { stdout, stderr } = spawnSync(process.execPath, ['--expose-gc', 'main.js'], { cwd: root, encoding: 'utf8' });
    const [size, megabytes] = stdout.split(' ').map(Number);
    expect(size, stderr).to.equal(49);
    expect(megabytes).to.be.below(10);
  });
});

describe('a reload in which only the beans of extensions differ', () => {
  /** Starts the shop with an extension that adds a bean for each of `state.ids`, and calls `more`. */
  async function extended(more = () => undefined) {
    const state = { ids: ['a'], events: [] };
    const extension = {
      beforeBeanDiscovery: () => void state.events.push('before'),
      afterBeanDiscovery(event) {
        state.events.push('after');
        more(event);
        for (const id of state.ids) event.addBean({ id, types: [Thing], create: () => id });
        state.seen = event.beans;
      },
      afterDeploymentValidation: ({ beans }) => void (state.validated = beans),
    };
    const source = memorySource();
    source.read = async () => (state.events.push('read'), []);
    const started = await shop({ extensions: [extension], hotfix: ['fix.d', source] });
    state.events.length = 0;
    return { ...started, state };
  }

  it('reads each source and gives each event once, with the same beans throughout', async () => {
    const { container, state } = await extended();
    state.ids = ['b'];
    expect((await container.reload()).changed).to.deep.equal(['a', 'b']);
    expect(state.events).to.deep.equal(['read', 'before', 'after']);
    const gateway = state.seen.find(({ name }) => name === 'Gateway');
    expect(state.validated).to.include(gateway);
    expect(container.beanManager.getBeans('gateway')[0]).to.equal(gateway);
    expect(container.beanManager.getReference(gateway).send()).to.equal('primary x2');
  });

  it('reports an extension that throws once', async () => {
    let failures = 0;
    let isBroken = false;
    const { container } = await extended(() => {
      if (isBroken) throw new Error(`failure ${++failures}`);
    });
    isBroken = true;
    const { problems } = await container.reload();
    expect([failures, problems.map(({ code }) => code)]).to.deep.equal([1, ['EXTENSION_FAILED']]);
  });
});
