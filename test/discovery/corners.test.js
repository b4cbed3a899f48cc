import { Server } from 'node:http';
import { expect } from 'chai';
import { Alternative, ApplicationScoped, Implements, qualifier, RequestScoped, Specializes, token } from 'topstitch';
import { bean, boot, project, refused } from '../support/project.js';

const overlay = (...beans) => [{ beans }];

describe('an entry aimed at a specialised class', () => {
  function mailers(...marks) {
    const Mailer = bean(
      class Mailer {
        port = 25;
      },
      [ApplicationScoped()],
    );
    const Fancy = bean(class Fancy extends Mailer {}, [Specializes(), ...marks]);
    return { Mailer, Fancy };
  }

  it('patches the bean that specialises it, from a file and from set', async () => {
    const classes = mailers();
    const patched = await boot({ classes, config: overlay({ modify: 'Mailer', fields: { port: 3 } }) });
    expect(patched.get(classes.Mailer)).to.be.instanceOf(classes.Fancy).and.have.property('port', 3);
    expect((await boot({ classes, set: { 'Mailer.port': 4 } })).get(classes.Mailer).port).to.equal(4);
  });

  it('patches the class itself while its specialiser is an alternative that is off', async () => {
    const classes = mailers(Alternative());
    const container = await boot({ classes, config: overlay({ modify: 'Mailer', fields: { port: 3 } }) });
    expect(container.get(classes.Mailer)).to.have.property('port', 3).and.not.be.instanceOf(classes.Fancy);
  });
});

describe('a field that a helper function adds', () => {
  const setUp = (target) => (target.retries = 1);
  class Client {
    host = 'a';
    constructor() {
      setUp(this);
    }
  }
  const start = (fields) => boot({ config: overlay({ add: Client, fields }) });

  it('can be set', async () => {
    expect((await start({ retries: 5 })).get(Client).retries).to.equal(5);
    const container = await boot({ config: overlay({ add: 'node:http#Server', fields: { keepAliveTimeout: 7 } }) });
    expect(container.get(Server).keepAliveTimeout).to.equal(7);
  });

  it('leaves a typo to be caught at start, and a stranger on the first instance', async () => {
    await refused(start({ hots: 'b' }), 'UNKNOWN_MEMBER', { words: ['"host"'] });
    const container = await start({ stranger: 1 });
    expect(() => container.get(Client)).to.throw('no field "stranger"');
  });
});

describe('values', () => {
  it('append to a list that only a getter shows, however often the bean is made', async () => {
    class Box {
      #tags = ['own'];
      getTags() {
        return this.#tags;
      }
      setTags(tags) {
        this.#tags = tags;
      }
    }
    const container = await boot({ config: overlay({ add: Box, fields: { tags: { $append: ['more'] } } }) });
    for (let i = 0; i < 40; i++) expect(container.get(Box).getTags()).to.deep.equal(['own', 'more']);
  });

  it('make one inline bean a list of one, where a list is expected', async () => {
    class Step {}
    class Flow {
      steps = [];
    }
    const container = await boot({ config: overlay({ add: Flow, fields: { steps: { $bean: { class: Step } } } }) });
    expect(container.get(Flow).steps).to.deep.equal([new Step()]);
  });

  it("take Java's full class names as XML elements", async () => {
    const Report = bean(
      class Report {
        constructor(pages) {
          this.pages = pages;
        }
      },
      [],
    );
    const { boot: start } = project({
      'beans.xml': `<beans xmlns="urn:java:ee" xmlns:m="urn:app">
        <java.lang.Integer><Produces/><value>12</value></java.lang.Integer>
        <m:Report><replaces/><parameters><java.lang.Integer/></parameters></m:Report></beans>`,
    });
    expect((await start({ classes: { Report } })).get(Report).pages).to.equal(12);
  });
});

it("an annotation inside the element type of Seam's <array> qualifies the parameter", async () => {
  class Report {
    constructor(titles) {
      this.titles = titles;
    }
  }
  const { boot: start } = project({
    'beans.xml': `<beans xmlns="urn:java:ee" xmlns:t="urn:topstitch" xmlns:m="urn:app">
      <bean t:class="string[]"><Produces/><value>plain</value></bean>
      <bean t:class="string[]"><Produces/><m:Sales/><value>sales</value></bean>
      <m:Report><replaces/><parameters><array><String><m:Sales/></String></array></parameters></m:Report></beans>`,
  });
  expect((await start({ classes: { Report, Sales: qualifier('Sales') } })).get(Report).titles).to.deep.equal(['sales']);
});

describe('the keys of a client proxy', () => {
  it('are there before first use, for a class whose source an overlay had read', async () => {
    const Mailer = bean(
      class Mailer {
        host = 'a';
        port = 25;
        send() {
          this.sent = true;
        }
      },
      [ApplicationScoped()],
    );
    const container = await boot({ classes: { Mailer }, set: { 'Mailer.port': '26' } });
    expect({ ...container.get(Mailer) }).to.deep.equal({ host: 'a', port: 26 });
  });

  it('do not carry over from one request to the next', async () => {
    const Visit = bean(class Visit {}, [RequestScoped()]);
    const container = await boot({ classes: [Visit] });
    const visit = container.get(Visit);
    await container.runInRequest(() => (visit.user = 'ada'));
    expect(await container.runInRequest(() => ['user' in visit, Object.keys(visit)])).to.deep.equal([false, []]);
  });
});

it('the proxy of a produced function can be called once it implements Function', async () => {
  const Handler = token('Handler');
  const entry = {
    produce: Handler,
    annotations: [ApplicationScoped(), Implements(Function)],
    factory: () => (n) => n + 1,
  };
  const container = await boot({ config: overlay(entry) });
  expect(container.get(Handler)(1)).to.equal(2);
});

it("the command's JSON is whole although a scanned module prints", () => {
  const { stdout, stderr } = project({ 'app.js': "console.log('loading');" }).cli([
    'check',
    '--json',
    '--scan',
    'app.js',
  ]);
  expect([JSON.parse(stdout), stderr]).to.deep.equal([{ ok: true, problems: [] }, 'loading\n']);
});
