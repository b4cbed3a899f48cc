import { expect } from 'chai';
import fc from 'fast-check';
import {
  allOf,
  ApplicationScoped,
  Dependent,
  Implements,
  Inject,
  InjectionPoint,
  Optional,
  PostConstruct,
  PreDestroy,
  RequestScoped,
  Singleton,
  token,
} from 'topstitch';
import { bean, boot } from '../support/project.js';
import { calledByCompiledCode, canCompile, heat, MANY, sameHotAndCold } from './heat.js';

const STEPS = ['new', 'set', 'init', 'ready'];

/** A class that logs each step of its creation, and throws in the step `failsIn`. */
function tracedClass(name, log, { scope, parameters, field, initialiser, failsIn }) {
  const step = (what, ...given) => {
    log.push(`${name} ${what}(${given.map((each) => each.constructor.name)})`);
    if (what === failsIn) throw new RangeError(`${name} fails`);
  };
  class Traced {
    constructor(...given) {
      step('new', ...given);
    }
    set peer(given) {
      step('set', given);
    }
    init(given) {
      step('init', given);
    }
    ready() {
      step('ready');
    }
    touch() {}
  }
  Object.defineProperty(Traced, 'name', { value: name });
  return bean(Traced, [scope()], {
    parameters,
    fields: field ? { peer: [Inject(field)] } : {},
    methods: { ready: [PostConstruct()], ...(initialiser && { init: [Inject(initialiser)] }) },
  });
}

describe('creating a bean often', () => {
  for (const scope of [Dependent, RequestScoped]) {
    describe(scope.name, () => {
      const start = async (type, others = [], options = {}) => {
        const container = await boot({ classes: [type, ...others], ...options });
        return (read = (instance) => ({ ...instance.fields() })) =>
          container.runInRequest(() => read(container.get(type)));
      };
      class Base {
        fields() {
          return { ...this };
        }
      }

      it('is interpreted at first, and then compiled where the process allows that', async () => {
        class Probe extends Base {
          constructor() {
            super();
            this.compiled = calledByCompiledCode();
          }
        }
        const create = await start(bean(Probe, [scope()]));
        expect(await create()).to.deep.equal({ compiled: false });
        expect(await heat(create)).to.deep.equal({ compiled: canCompile });
      });

      it('takes the same steps in the same order, and fails alike, in any graph', async () => {
        const node = fc.record({
          scope: fc.constantFrom(Dependent, Dependent, Dependent, Singleton, ApplicationScoped),
          parameters: fc.array(fc.nat(), { maxLength: 2 }),
          field: fc.option(fc.nat(), { freq: 2 }),
          initialiser: fc.option(fc.nat(), { freq: 2 }),
          failsIn: fc.oneof({ arbitrary: fc.constant('none'), weight: 5 }, fc.constantFrom(...STEPS)),
        });
        const property = fc.asyncProperty(fc.array(node, { minLength: 1, maxLength: 5 }), async (nodes) => {
          const [log, classes] = [[], []];
          for (const [at, { parameters, field, initialiser, failsIn, ...rest }] of nodes.entries()) {
            const earlier = (pick) => (pick === null ? undefined : classes[pick % at]);
            const own = at === nodes.length - 1 ? scope : rest.scope;
            classes.push(
              tracedClass(`B${at}`, log, {
                scope: own,
                parameters: at ? parameters.map(earlier) : [],
                field: earlier(field),
                initialiser: earlier(initialiser),
                failsIn: own === Dependent || own === scope ? failsIn : 'none',
              }),
            );
          }
          const container = await boot({ classes });
          const create = () => container.runInRequest(() => container.get(classes.at(-1)).touch());
          // The first creation makes the singletons too.
          await create().catch(() => undefined);
          await sameHotAndCold(async () => {
            log.length = 0;
            const failure = await create().catch(({ code, message, cause }) => [code, message, String(cause)]);
            return [failure, ...log];
          });
        });
        await fc.assert(property, { seed: 7, numRuns: 40 });
      });

      it('applies overlay values, setters and calls, with new lists and maps each time', async () => {
        class Mailer extends Base {
          tags = ['own'];
          headers = { a: '1' };
          since = new Date(0);
          port = 25;
          heard = [];
          constructor(host) {
            super();
            this.host = host;
          }
          setPort(port) {
            this.port = port + 1;
          }
          on(...given) {
            this.heard.push(given);
          }
        }
        const fields = { tags: { $append: ['eu'] }, headers: { $merge: { b: '2' } }, since: '2020-01-02', port: '587' };
        const entry = { modify: Mailer, parameters: ['relay'], fields, calls: [{ on: ['error', [1]] }] };
        const create = await start(bean(Mailer, [scope()]), [], { config: [{ beans: [entry] }] });
        const { value } = await sameHotAndCold(async () => {
          const made = await create();
          const copy = structuredClone(made);
          made.tags.push('spoilt');
          made.heard[0][1].push('spoilt');
          made.headers.spoilt = made.since.setTime(1);
          return copy;
        });
        expect(value).to.deep.equal({
          host: 'relay',
          tags: ['own', 'eu'],
          headers: { a: '1', b: '2' },
          since: new Date('2020-01-02'),
          port: 588,
          heard: [['error', [1]]],
        });
      });

      it('injects lists of beans and injection points, and leaves absent optional fields alone', async () => {
        const [Part, Missing] = [token('Part'), token('Missing')];
        const parts = [
          bean(class A {}, [Dependent(), Implements(Part)]),
          bean(class B {}, [Singleton(), Implements(Part)]),
        ];
        class Whole extends Base {
          missing = 'own';
        }
        bean(Whole, [scope()], { fields: { parts: [Inject(allOf(Part))], missing: [Inject(Missing), Optional()] } });
        const create = await start(Whole, parts);
        const outcome = await sameHotAndCold(() =>
          create((whole) => [whole.missing, ...whole.parts.map((part) => part.constructor.name)]),
        );
        expect(outcome).to.deep.equal({ value: ['own', 'A', 'B'] });

        const Log = bean(class Log {}, [Dependent()], { fields: { point: [Inject(InjectionPoint)] } });
        const User = bean(class User {}, [scope()], { fields: { log: [Inject(Log)] } });
        const createUser = await start(User, [Log]);
        expect(await sameHotAndCold(() => createUser((user) => user.log.point.member))).to.deep.equal({ value: 'log' });
      });

      it('refuses a hook that returns a promise and is not marked', async () => {
        class Hasty extends Base {
          open() {
            return Promise.reject(new Error('late'));
          }
        }
        const create = await start(bean(Hasty, [scope()], { methods: { open: [PostConstruct()] } }));
        const { code, message } = await sameHotAndCold(create);
        expect(code).to.equal('CREATION_FAILED');
        expect(message).to.include('Async');
      });

      it('names the step, the path and the cause of a failure that begins once it is hot', async () => {
        let cause;
        class Disk {
          open() {
            if (cause) throw cause;
          }
        }
        bean(Disk, [Dependent()], { methods: { open: [PostConstruct()] } });
        const create = await start(bean(class Report extends Base {}, [scope()], { parameters: [Disk] }), [Disk]);
        await heat(create);
        cause = new Error('full');
        const failure = await sameHotAndCold(create);
        expect(failure).to.include({ code: 'CREATION_FAILED', cause });
        expect(failure.message).to.include('open() threw: full').and.include('Report -> Disk');
        cause = undefined;
        expect(await create()).to.deep.equal({});
      });

      it('destroys every instance once', async () => {
        const closed = [];
        class Held {
          touch() {}
          close() {
            closed.push(this);
          }
        }
        const container = await boot({ classes: [bean(Held, [scope()], { methods: { close: [PreDestroy()] } })] });
        await heat(() => container.runInRequest(() => container.get(Held).touch()));
        await container.shutdown();
        expect([closed.length, new Set(closed).size]).to.deep.equal([MANY, MANY]);
      });

      it("runs an extension's hook on every instance", async () => {
        const Settings = bean(class Settings {}, [Dependent()]);
        const Whole = bean(class Whole extends Base {}, [scope()], { fields: { settings: [Inject(Settings)] } });
        const create = await start(Whole, [Settings], {
          extensions: [
            {
              processInjectionTarget(event) {
                if (event.bean.types.includes(Settings)) event.afterInjection((made) => (made.seen = true));
              },
            },
          ],
        });
        expect(await sameHotAndCold(() => create((whole) => whole.settings.seen))).to.deep.equal({ value: true });
      });

      it('takes odd member names as names, and values as text', async () => {
        const names = ['a"]; throw 1; //', "b'\\", 'c\n\u2028d', '${0}`', '*/', 'c0', 'result', '0', '\ud800'];
        const text = '"); throw 1; //';
        class Odd extends Base {
          constructor() {
            super();
            this.compiled = calledByCompiledCode();
          }
        }
        const fields = Object.fromEntries(names.map((name) => [name, [Inject(String)]]));
        const create = await start(bean(Odd, [scope()], { fields }), [], {
          config: [{ beans: [{ produce: 'string', value: text }] }],
        });
        const expected = Object.fromEntries(names.map((name) => [name, text]));
        expect(await create()).to.deep.equal({ ...expected, compiled: false });
        expect(await heat(create)).to.deep.equal({ ...expected, compiled: canCompile });
      });
    });
  }

  it('builds a graph that is too large for one function', async () => {
    const classes = [bean(class Leaf {}, [Dependent()])];
    while (classes.length < 100)
      classes.push(bean(class Link {}, [Dependent()], { fields: { next: [Inject(classes.at(-1))] } }));
    const container = await boot({ classes });
    const depthOf = (link) => (link ? 1 + depthOf(link.next) : 0);
    expect(await sameHotAndCold(() => depthOf(container.get(classes.at(-1))))).to.deep.equal({ value: 100 });
  });

  it('lets a request-scoped bean reach itself from its hook, and not from its constructor', async () => {
    let early = false;
    class Loop {
      constructor() {
        if (early) container.get(Loop).self();
      }
      ready() {
        this.found = container.get(Loop).self().instance === this;
      }
      self() {
        return { instance: this };
      }
    }
    const container = await boot({
      classes: [bean(Loop, [RequestScoped()], { methods: { ready: [PostConstruct()] } })],
    });
    const use = () => container.runInRequest(() => container.get(Loop).found);
    early = true;
    expect((await sameHotAndCold(use)).code).to.equal('CYCLE');
    early = false;
    expect(await sameHotAndCold(use)).to.deep.equal({ value: true });
  });

  it('keeps one instance of each of many beans in a request', async () => {
    const classes = Array.from({ length: 30 }, () =>
      bean(
        class Counter {
          count = 0;
        },
        [RequestScoped()],
      ),
    );
    const container = await boot({ classes });
    const count = () => classes.map((type) => ++container.get(type).count);
    const { value } = await sameHotAndCold(() => container.runInRequest(() => [count(), count()]));
    expect(value).to.deep.equal([classes.map(() => 1), classes.map(() => 2)]);
  });
});
