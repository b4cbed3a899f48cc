// A reload takes over layers, definitions and beans from the plan before. These hold it to a plan made from nothing.
import { expect } from 'chai';
import fc from 'fast-check';
import { internals } from '../support/internals.js';
import { project } from '../support/project.js';

/** An app with every kind of bean, and of tie between beans. */
function appOf(ts) {
  const [Timed, Clock, Plugin] = [ts.interceptorBinding('Timed'), ts.token('Clock'), ts.token('Plugin')];
  const classes = { Timed, Clock, Plugin };
  const define = (name, annotations, { fields = {}, methods = {}, parameters } = {}, Base = Object) => {
    const type = class extends Base {
      size = 1;
      label = '';
      helper;
      run() {}
    };
    for (const method of Object.keys(methods)) type.prototype[method] ??= method === 'open' ? async () => {} : () => {};
    Object.defineProperty(type, 'name', { value: name });
    return (classes[name] = ts.annotate(type, { annotations, fields, methods, parameters }));
  };
  const shared = (...more) => [ts.ApplicationScoped(), ...more];
  const uses = (type, ...more) => ({ fields: { used: [ts.Inject(type), ...more] } });

  const Settings = define('Settings', [ts.Dependent(), ts.Named()]);
  const Pool = define('Pool', shared(ts.Named()), { ...uses(Settings), methods: { open: [], close: [] } });
  const Store = define('Store', shared(), { ...uses(Pool), methods: { run: [Timed()] } });
  const Mailer = define('Mailer', shared(ts.Named()), { methods: { from: [ts.Produces(String), ts.Named()] } });
  const Shop = define('Shop', shared(), { parameters: [Store, Mailer] });
  define('Timer', [ts.Interceptor(), Timed(), ts.Priority(1)], { methods: { around: [ts.AroundInvoke()] } });
  const Tracer = define('Tracer', [ts.Vetoed()], { methods: { around: [ts.AroundInvoke()] } });
  define('Traced', shared(ts.Interceptors(Tracer)));
  define('RealClock', shared(ts.Implements(Clock)));
  define('FakeClock', shared(ts.Implements(Clock), ts.Alternative()));
  define('Audit', [ts.Decorator()], uses(Clock, ts.Delegate()));
  define('Report', [ts.RequestScoped()], uses(Clock));
  define('First', [ts.Singleton(), ts.Implements(Plugin)]);
  define('Host', shared(), { fields: { all: [ts.Inject(ts.allOf(Plugin))], some: [ts.Inject(ts.Instance.of(Shop))] } });
  define('Listener', shared(), { methods: { heard: [ts.Observes(Date)] } });
  define('Speaker', shared(), uses(ts.Event.of(Date)));
  define('Special', shared(ts.Specializes()), {}, define('Plain', shared()));
  define('Ping', shared(), uses(ts.forward(() => classes.Pong)));
  define('Pong', shared(), uses(classes.Ping));
  define('Optimist', shared(), uses(URL, ts.Optional()));
  define('Spare', []);

  /** Adds a bean that calls another. While some files have text, it adds one more, or vetoes the observers. */
  const extension = {
    name: 'extra',
    processObserverMethod: ({ readFile, veto }) => readFile('deaf.txt')?.length && veto(),
    afterBeanDiscovery({ beans, addBean, readFile }) {
      const bean = beans.find(({ name }) => name === 'Report');
      addBean({ id: 'caller', types: [Function], inject: [{ bean, method: 'run' }], create: (invoker) => invoker });
      if (readFile('url.txt')?.length) addBean({ id: 'url', types: [URL], create: () => new URL('file:///') });
    },
  };
  return { classes, extensions: [extension] };
}

const modify = (bean, more) => ({ beans: [{ modify: bean, ...more }] });
const base = (size) => ({
  properties: { size: 4 },
  beans: [
    { modify: 'Pool', fields: { size: '${size}' } },
    { modify: 'Settings', fields: { size } },
    { modify: 'Shop', fields: { label: '#{pool.label}', helper: { $bean: { class: 'Spare', fields: { size: 2 } } } } },
    { modify: 'Store', when: "#{env.MODE eq 'big'}", fields: { size: 99 } },
    { add: './lib.js#Library', id: 'library' },
  ],
});

const small = fc.integer({ min: 2, max: 4 });
const BEANS = ['Settings', 'Pool', 'Store', 'Mailer', 'Shop', 'Timer', 'Traced', 'RealClock', 'FakeClock', 'Audit'];
const OTHERS = ['Report', 'First', 'Listener', 'Speaker', 'Special', 'Ping', 'Optimist', 'library', 'pool'];
const anyBean = fc.constantFrom(...BEANS, ...OTHERS);
const valueFix = fc.tuple(anyBean, small).map(([bean, size]) => modify(bean, { fields: { size } }));
const otherFix = fc.oneof(
  fc.oneof(small, fc.constant('many')).map((size) => ({ properties: { size } })),
  anyBean.map((bean) => modify(bean, { fields: { helper: { $inject: 'Mailer' } } })),
  anyBean.map((bean) => modify(bean, { fields: { label: '#{settings.label}' } })),
  anyBean.map((bean) => modify(bean, { methods: { run: ['Timed'] } })),
  anyBean.map((bean) => ({ beans: [{ remove: bean }] })),
  fc.constantFrom(
    modify('Pool', { calls: ['open'] }),
    modify('Pool', { methods: { close: ['PreDestroy'] } }),
    modify('Settings', { methods: { run: ['PreDestroy'] } }),
    modify('Settings', { annotations: ['ApplicationScoped'] }),
    modify('Timer', { without: ['Priority'] }),
    modify('Shop', { fields: { helper: { $bean: { class: 'Spare', fields: { size: 3 } } } } }),
    modify('Mailer', { fields: { size: 'many' } }),
    { alternatives: ['FakeClock'] },
    { decorators: ['Audit'] },
    { scan: { exclude: [{ name: 'First' }] } },
    { beans: [{ add: 'First', id: 'second', decorators: true }] },
    { beans: [{ add: '../lib.js#Extra' }] },
    { beans: [{ add: '../late.js#Late', when: { available: '../late.js' } }] },
    { beans: [{ replace: 'RealClock', with: 'Spare' }] },
  ),
);
const json = (file, content) => fc.record({ file, content: content.map(JSON.stringify) });
const fixFile = fc.constantFrom('fixes/1.json', 'fixes/2.json');
const step = fc.oneof(
  { arbitrary: json(fixFile, valueFix), weight: 8 },
  { arbitrary: json(fixFile, otherFix), weight: 5 },
  json(fixFile, fc.constant({})),
  json(fc.constant('beans.json'), small.map(base)),
  {
    arbitrary: fc.record({ file: fc.constantFrom('url.txt', 'deaf.txt'), content: fc.constantFrom('', 'on') }),
    weight: 3,
  },
  fc.constant({ file: 'late.js', content: 'export class Late {}' }),
  fc.record({ mode: fc.constantFrom('big', 'small') }),
);

/** A whole plan as text. Each reference to a bean must be to one that is in this very plan. */
function describePlan(plan) {
  const isBean = (value) => !!value?.instantiation;
  const fieldsOf = (object) => Object.fromEntries(Object.entries(object).map(([key, each]) => [key, dataOf(each)]));
  const dataOf = (value) => {
    if (typeof value === 'function') return value.type ? String(value) : value.name;
    if (typeof value !== 'object' || value === null) return String(value);
    if (isBean(value)) return plan.beans[value.index] === value ? value.key : expect.fail(`${value.key} is stale`);
    if (Symbol.iterator in value) return [...value].map(dataOf);
    return Object.getPrototypeOf(value) === Object.prototype ? fieldsOf(value) : `${value.name} ${value.text}`;
  };
  return JSON.stringify([fieldsOf(plan), plan.beans.map(fieldsOf)], null, 1);
}

describe('a plan that is made from an earlier one', () => {
  it('is the plan, or has the problems, that a new planner gets from the same files', async () => {
    const ts = await internals('index.ts', 'deployment/planner.ts', 'container/options.ts', 'problems/collector.ts');
    const app = appOf(ts);
    const seen = { shared: 0, unshared: 0, refused: 0 };
    const agree = async (steps) => {
      const files = project({
        'beans.json': JSON.stringify(base(1)),
        'lib.js': 'export class Library { size = 1; label = ""; helper; run() {} }\nexport class Extra {}',
        'fixes/1.json': '{}',
      });
      const env = {};
      const settings = ts.toSettings({ ...app, root: files.root, hotfix: ['fixes'], env });
      const planWith = async (planner) => {
        const problems = new ts.Problems();
        const { plan } = await planner.plan(settings, problems);
        return { plan, problems: problems.list(), text: plan && describePlan(plan) };
      };
      const planner = new ts.Planner();
      let { plan: earlier } = await planWith(planner);
      for (const { file, content, mode } of steps) {
        if (file) files.write(file, content);
        else env.MODE = mode;
        const [next, fresh] = [await planWith(planner), await planWith(new ts.Planner())];
        expect(next.problems).to.deep.equal(fresh.problems);
        expect(next.text).to.equal(fresh.text);
        const isShared = next.plan?.beans.some((bean) => earlier.beans.includes(bean));
        seen[isShared ? 'shared' : next.plan ? 'unshared' : 'refused']++;
        earlier = next.plan ?? earlier;
      }
    };
    await fc.assert(fc.asyncProperty(fc.array(step, { minLength: 4, maxLength: 8 }), agree), { seed: 17, numRuns: 40 });
    for (const count of Object.values(seen)) expect(count).to.be.at.least(5);
  });
});
