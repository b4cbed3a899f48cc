import { AsyncLocalStorage } from 'node:async_hooks';
import { expect } from 'chai';
import {
  allOf,
  annotation,
  Any,
  ApplicationScoped,
  AroundInvoke,
  ContextEvent,
  Dependent,
  Destroyed,
  Eager,
  Initialized,
  Inject,
  InjectionPoint,
  Named,
  PostConstruct,
  PreDestroy,
  qualifier,
  RequestScoped,
  scope,
  Startup,
  token,
} from 'topstitch';
import { bean, boot, project, refused } from '../../support/project.js';

const Fast = qualifier('Fast');
const Thing = token('Thing');
const adding = (...beans) => [
  { name: 'adder', afterBeanDiscovery: (event) => beans.forEach((each) => event.addBean(each)) },
];

describe('a synthetic bean', () => {
  it('has its types, qualifiers, name and scope, and is destroyed', async () => {
    const destroyed = [];
    const spec = {
      id: 'range',
      types: [RangeError],
      qualifiers: [Fast()],
      named: 'range',
      scope: ApplicationScoped,
      create: () => new RangeError('far'),
      destroy: ({ message }) => void destroyed.push(message),
    };
    const container = await boot({ extensions: adding(spec) });
    expect(container.get(Error, Fast())).to.equal(container.evaluate('#{range}'));
    expect(container.get(Error, Fast()).message).to.equal('far');
    await container.shutdown();
    expect(destroyed).to.deep.equal(['far']);
  });

  it('is given what it injects, its injection point too', async () => {
    const User = bean(class User {}, [Dependent()], { fields: { thing: [Inject(Thing)] } });
    const extensions = adding(
      { id: 'word', types: [String], qualifiers: [Fast()], create: () => 'for' },
      {
        id: 'thing',
        types: [Thing],
        inject: [[String, Fast()], InjectionPoint],
        create: (word, point) => `${word} ${point.member}`,
      },
    );
    expect((await boot({ classes: [User], extensions })).get(User).thing).to.equal('for thing');
  });

  it('is validated at start', () =>
    refused(
      boot({ extensions: adding({ id: 'thing', types: [Thing], inject: [Date], create: () => 1 }) }),
      'UNSATISFIED',
      { words: ['Parameter 0 of thing'] },
    ));

  it('may be eager and asynchronous', async () => {
    let made = 0;
    const container = await boot({
      extensions: adding({
        id: 'thing',
        types: [Thing],
        scope: ApplicationScoped,
        annotations: [Eager()],
        create: async () => ({ n: ++made }),
      }),
    });
    expect([made, container.get(Thing).n]).to.deep.equal([1, 1]);
  });

  it('wins as an alternative with a priority, and is off without one', async () => {
    const thing = (id, more) => ({ id, types: [Thing], create: () => id, ...more });
    const container = await boot({
      extensions: adding(
        thing('plain'),
        thing('off', { alternative: true }),
        thing('on', { alternative: true, priority: 1 }),
      ),
    });
    expect(container.get(Thing)).to.equal('on');
    expect(container.beanManager.getBeans(Thing).map(({ name }) => name)).to.deep.equal(['plain', 'on']);
  });

  it('keeps its instance over a reload until its revision differs', async () => {
    let [name, made] = ['a', 0];
    const afterBeanDiscovery = (event) =>
      event.addBean({
        id: 'thing',
        types: [Thing],
        scope: ApplicationScoped,
        revision: { names: [Named(name)] },
        create: () => ({ n: ++made }),
      });
    const container = await boot({ extensions: [{ afterBeanDiscovery }] });
    const thing = container.get(Thing);
    expect([thing.n, (await container.reload()).changed, thing.n]).to.deep.equal([1, [], 1]);
    name = 'b';
    expect([(await container.reload()).changed, thing.n]).to.deep.equal([['thing'], 2]);
  });

  it('comes and goes with a reload that changes nothing else', async () => {
    let ids = ['a'];
    const afterBeanDiscovery = (event) => ids.forEach((id) => event.addBean({ id, types: [Thing], create: () => id }));
    const Host = bean(class Host {}, [ApplicationScoped()], { fields: { all: [Inject(allOf(Thing))] } });
    const container = await boot({ classes: [Host], extensions: [{ afterBeanDiscovery }] });
    const host = container.get(Host);
    for (ids of [['a'], ['a', 'b'], ['b'], []]) {
      expect((await container.reload()).applied).to.equal(true);
      expect(host.all).to.deep.equal(ids);
    }
  });

  const thing = { id: 'thing', types: [Thing], create: () => 1 };
  for (const [what, specs, word] of [
    ['no create', [{ ...thing, create: undefined }], 'needs an id, types and create()'],
    ['an id that is taken', [thing, thing], 'given twice'],
    ['a qualifier that is none', [{ ...thing, qualifiers: [Eager()] }], 'Eager as a qualifier'],
    ['an uncalled qualifier', [{ ...thing, inject: [[String, Fast]] }], 'Write Fast()'],
  ]) {
    it(`is refused with ${what}`, () =>
      refused(boot({ extensions: adding(...specs) }), 'EXTENSION_FAILED', { words: ['adder', word] }));
  }

  it('can be one health check for each data source, following the files', async () => {
    const HealthCheck = token('HealthCheck');
    class DataSource {
      url = '';
      ping() {
        return !this.url.includes('down');
      }
    }
    const Report = bean(
      class Report {
        read() {
          return this.checks.map((check) => check());
        }
      },
      [ApplicationScoped()],
      { fields: { checks: [Inject(allOf(HealthCheck)), Any()] } },
    );
    const healthChecks = {
      afterBeanDiscovery(event) {
        for (const source of event.beans.filter(({ types }) => types.includes(DataSource))) {
          event.addBean({
            id: `${source.name} check`,
            types: [HealthCheck],
            inject: [[DataSource, ...source.qualifiers]],
            create: (db) => () => `${source.name} ${db.ping() ? 'UP' : 'DOWN'}`,
          });
        }
      },
    };
    const source = (id, url) =>
      `  - { add: DataSource, id: ${id}, annotations: [ApplicationScoped, { Named: ${id} }], fields: { url: ${url} } }\n`;
    const app = project({
      'beans.yaml': `beans:\n  - remove: DataSource\n${source('orders', 'up')}${source('stock', 'down')}`,
    });
    const container = await app.boot({
      classes: [DataSource, Report],
      hotfix: ['fix.yaml'],
      extensions: [healthChecks],
    });
    const report = container.get(Report);
    expect(report.read()).to.deep.equal(['orders UP', 'stock DOWN']);
    app.write(
      'fix.yaml',
      `beans:\n  - { modify: DataSource, target: stock, fields: { url: up } }\n${source('audit', 'up')}`,
    );
    await container.reload();
    expect(report.read()).to.deep.equal(['orders UP', 'stock UP', 'audit UP']);
  });
});

describe('an invoker', () => {
  const invoking = (method, given) => [
    {
      afterBeanDiscovery(event) {
        const target = event.beans.find(({ name }) => name === 'Target');
        event.addBean({
          id: 'invoker',
          types: [Thing],
          inject: [{ bean: target, method, given }],
          create: (invoker) => invoker,
        });
      },
    },
  ];

  it('gives the first parameters, injects the rest, is intercepted, and cleans up after the promise', async () => {
    const steps = [];
    const Tool = bean(
      class Tool {
        drop() {
          steps.push('dropped');
        }
      },
      [Dependent()],
      { methods: { drop: [PreDestroy()] } },
    );
    const Target = bean(
      class Target {
        around(call) {
          steps.push('around');
          return call.proceed();
        }
        async run(word, tool) {
          await new Promise(setImmediate);
          steps.push(word);
          return tool;
        }
      },
      [ApplicationScoped()],
      { methods: { around: [AroundInvoke()], run: { parameters: [String, Tool] } } },
    );
    const invoker = (await boot({ classes: [Tool, Target], extensions: invoking('run', 1) })).get(Thing);
    expect(await invoker.invoke('one')).to.be.instanceOf(Tool);
    await invoker.invokeAsync('two');
    expect(steps).to.deep.equal(['around', 'one', 'dropped', 'around', 'two', 'dropped']);
  });

  it('uses the values that files give to parameters, and follows a reload', async () => {
    class Target {
      run(n) {
        return n;
      }
    }
    const file = (n) => `beans:\n  - { modify: Target, methods: { run: { parameters: [${n}] } } }`;
    const app = project({ 'beans.yaml': file(1) });
    const container = await app.boot({ classes: [Target], extensions: invoking('run') });
    const invoker = container.get(Thing);
    expect(invoker.invoke()).to.equal(1);
    app.write('beans.yaml', file(2));
    await container.reload();
    expect(invoker.invoke()).to.equal(2);
  });

  it('waits for an asynchronous bean, and calls a static method', async () => {
    const Target = bean(
      class Target {
        async open() {
          this.isOpen = true;
        }
        run() {
          return this.isOpen;
        }
        static kind() {
          return this.name;
        }
      },
      [Dependent()],
      { methods: { open: [PostConstruct()], kind: [] } },
    );
    expect(await (await boot({ classes: [Target], extensions: invoking('run') })).get(Thing).invokeAsync()).to.equal(
      true,
    );
    expect((await boot({ classes: [Target], extensions: invoking('kind') })).get(Thing).invoke()).to.equal('Target');
  });

  it('has its method and parameters checked at start', async () => {
    const Target = bean(
      class Target {
        run(date) {
          return date;
        }
        bare(what) {
          return what;
        }
      },
      [Dependent()],
      { methods: { run: { parameters: [Date] } } },
    );
    const start = (method) => boot({ classes: [Target], extensions: invoking(method) });
    await refused(start('run'), 'UNSATISFIED', { words: ['Parameter 0 of Target.run'] });
    await refused(start('bare'), 'DEFINITION', { words: ['takes 1 parameter(s)'] });
    await refused(start('rum'), 'EXTENSION_FAILED', { words: ['Did you mean "run"'] });
  });
});

describe('an added observer', () => {
  it('hears events by type and qualifier, in order of priority, once after a reload', async () => {
    const heard = [];
    const observer = (name, more) => ({
      type: Date,
      notify: (_, { qualifiers }) => heard.push(`${name} ${qualifiers[0]}`),
      ...more,
    });
    const observers = [
      observer('late'),
      observer('early', { priority: 1 }),
      observer('fast', { qualifiers: [Fast()] }),
      observer('async', { async: true }),
      observer('start', { type: Startup }),
    ];
    const container = await boot({
      extensions: [{ afterBeanDiscovery: (event) => observers.forEach((each) => event.addObserverMethod(each)) }],
    });
    await container.reload();
    container.event().fire(new Date());
    container.event(Fast()).fire(new Date());
    await container.event().fireAsync(new Date());
    expect(heard).to.deep.equal([
      'start Default',
      'early Default',
      'late Default',
      'early Fast',
      'late Fast',
      'fast Fast',
      'async Default',
    ]);
  });
});

describe('a custom scope', () => {
  async function tenants(Scope, more = {}) {
    const storage = new AsyncLocalStorage();
    const log = [];
    const Basket = bean(
      class Basket {
        items = [];
        drop() {
          log.push(`dropped ${this.items}`);
        }
      },
      [Scope()],
      { methods: { drop: [PreDestroy()] } },
    );
    const extension = {
      ...more,
      afterBeanDiscovery(event) {
        event.addContext(Scope, { current: () => storage.getStore() });
        for (const When of [Initialized, Destroyed])
          event.addObserverMethod({
            type: ContextEvent,
            qualifiers: [When(Scope)],
            notify: ({ id }) => log.push(`${When.name} ${id}`),
          });
      },
    };
    const container = await boot({ classes: [Basket], extensions: [extension] });
    return { container, storage, log, Basket, open: (id) => container.beanManager.createStore(Scope, { id }) };
  }

  it('has one instance for each context behind one proxy, also after a reload', async () => {
    const { container, storage, log, Basket, open } = await tenants(scope('TenantScoped'));
    const basket = container.get(Basket);
    const [a, b] = [open('a'), open('b')];
    storage.run(a, () => basket.items.push('apple'));
    storage.run(b, () => basket.items.push('bread'));
    await container.reload();
    expect(storage.run(a, () => basket.items)).to.deep.equal(['apple']);
    expect(() => basket.items).to.throw('TenantScoped');
    await a.end();
    expect(log).to.deep.equal(['Initialized a', 'Initialized b', 'dropped apple', 'Destroyed a']);
  });

  it('can be made of a plain annotation, and without proxies', async () => {
    const Job = annotation('JobScoped');
    const { container, storage, Basket, open } = await tenants(Job, {
      beforeBeanDiscovery: (event) => event.addScope(Job, { normal: false }),
    });
    const store = open('job');
    const [first, second] = [store, store].map((each) => storage.run(each, () => container.get(Basket)));
    expect(first)
      .to.equal(second)
      .and.not.equal(storage.run(open('other'), () => container.get(Basket)));
    expect(first.items).to.deep.equal([]);
  });

  it('needs exactly one context, and cannot be a built-in scope', async () => {
    const Own = scope('Own');
    const giving = (type) => ({ afterBeanDiscovery: (event) => event.addContext(type, { current() {} }) });
    await refused(boot({ classes: [bean(class Lost {}, [Own()])] }), 'DEFINITION', { words: ['addContext'] });
    await refused(boot({ extensions: [giving(Own), giving(Own)] }), 'EXTENSION_FAILED', {
      words: ['has a context already'],
    });
    await refused(boot({ extensions: [giving(RequestScoped)] }), 'EXTENSION_FAILED', { words: ['not a custom scope'] });
  });
});
