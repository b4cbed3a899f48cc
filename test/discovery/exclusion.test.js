import { expect } from 'chai';
import { formatExplanation } from 'topstitch';
import { problemsOf, project, refused } from '../support/project.js';
import { beanModule, beansAmong, BOOM } from './modules.js';

const files = {
  'src/top.js': beanModule('Top'),
  'src/com/acme/a.js': beanModule('A'),
  'src/com/acme/b.js': beanModule('B'),
  'src/com/acme/fakes/c.js': beanModule('C'),
  'src/com/acmeish/d.js': beanModule('D'),
};
const left = async (more, options) =>
  beansAmong(await project({ ...files, ...more }).boot(options), 'A', 'B', 'C', 'D', 'Top').join(' ');
const excluding = (filter, rest = '') => ({ 'beans.yaml': `scan:\n  exclude: [${filter}]\n${rest}` });
const cdi = (body) => ({
  'beans.xml': `<beans xmlns="http://xmlns.jcp.org/xml/ns/javaee"><scan>${body}</scan></beans>`,
});
const weld = (body) => ({
  'beans.xml': `<beans xmlns="http://java.sun.com/xml/ns/javaee" xmlns:weld="http://jboss.org/schema/weld/beans">
    <weld:scan>${body}</weld:scan></beans>`,
});

describe('exclusion filters', () => {
  for (const [filter, expected] of [
    ['{ name: com.acme.A }', 'B C D Top'],
    ['{ name: A }', 'B C D Top'],
    ['{ name: com.acme.* }', 'C D Top'],
    ['{ name: com.acme.** }', 'D Top'],
    ['{ name: "${SKIP:-com.acme}.*" }', 'C D Top'],
    ['{ path: src/com/acme }', 'D Top'],
    ['{ path: ./src/top.js }', 'A B C D'],
    ['{ path: "src/**/fakes/" }', 'A B D Top'],
    ['{ path: "**/[ab].js" }', 'C D Top'],
    ['{ name: com.**, when: { profile: prod } }', 'Top'],
    ['{ name: com.**, when: { not: { profile: prod } } }', 'A B C D Top'],
  ]) {
    it(`${filter} leaves ${expected}`, async () => {
      expect(await left(excluding(filter), { profiles: ['prod'] })).to.equal(expected);
    });
  }

  for (const [conditions, holds] of [
    ['<if-class-available name="com.acme.B"/>', true],
    ['<if-class-available name="javax.swing.JFrame"/>', false],
    ['<if-class-not-available name="javax.swing.JFrame"/>', true],
    ['<if-class-not-available name="node:fs"/>', false],
    ['<if-system-property name="log.level"/>', true],
    ['<if-system-property name="log.level" value="high"/>', false],
    ['<if-system-property name="log.level" value="low"/><if-class-available name="Nothing"/>', false],
  ]) {
    it(`CDI's ${conditions} ${holds ? 'holds' : 'fails'}`, async () => {
      const found = await left(cdi(`<exclude name="com.**">${conditions}</exclude>`), { env: { LOG_LEVEL: 'low' } });
      expect(found).to.equal(holds ? 'Top' : 'A B C D Top');
    });
  }

  for (const [body, expected] of [
    ['<weld:include name="com.acme.**"/><weld:exclude name="**.fakes.*"/>', 'A B'],
    ['<weld:include name="com.acme.A"/>', 'A'],
    ['<weld:exclude pattern="com\\.acme\\.[AB]"/>', 'C D Top'],
    ['<weld:exclude name="Top"><weld:if-class-available name="!org.Nothing"/></weld:exclude>', 'A B C D'],
    ['<weld:exclude name="Top"><weld:if-system-property name="!unset"/></weld:exclude>', 'A B C D'],
  ]) {
    it(`Weld's ${body} leaves ${expected}`, async () => expect(await left(weld(body))).to.equal(expected));
  }

  it('refuses a pattern that is no regular expression', async () => {
    expect((await problemsOf(left(weld('<weld:exclude pattern="("/>')))).map(({ line }) => line)).to.deep.equal([2]);
  });

  it('warns of a filter that matches nothing, unless its condition fails', async () => {
    const filters = '{ name: org.** }, { path: lib }, { name: A }, { name: net.**, when: { profile: x } }';
    const { warnings } = await project({ ...files, ...excluding(filters) }).boot();
    expect(warnings.map(({ code, line }) => `${code}:${line}`)).to.deep.equal(['UNUSED_FILTER:2', 'UNUSED_FILTER:2']);
  });

  it('never runs a module that is excluded whole, even for an entry or a list that names its class', async () => {
    const rest =
      'alternatives: [C]\nbeans: [{ modify: C, fields: { x: 1 } }, { replace: com.acme.fakes.C }, { remove: C }]';
    const more = {
      ...excluding('{ path: src/com/acme/fakes }', rest),
      'src/com/acme/fakes/c.js': beanModule('C', { before: BOOM }),
    };
    const container = await project({ ...files, ...more }).boot();
    expect(formatExplanation(container.explain('C'))).to.match(/excluded.*"modify" at beans.yaml:4.*beans.yaml:2/);
  });

  it('does not mind a module that cannot load when each of its classes is excluded by name', async () => {
    const more = { 'src/com/acme/a.js': beanModule('A', { before: "import 'not-installed';" }) };
    expect(await left({ ...more, ...excluding('{ name: com.acme.A }') })).to.equal('B C D Top');
    await refused(left({ ...more, ...excluding('{ name: com.acme.B }') }), 'MODULE_FAILED');
  });

  it('wins over modify, and loses to add', async () => {
    for (const filter of ['{ name: A }, { name: B }', '{ name: com.acme.* }'])
      expect(await left(excluding(filter, 'beans: [{ modify: A }, { add: B }, { modify: B }]'))).to.equal('B C D Top');
  });

  it('holds for a class that an index module exports again', async () => {
    const index = { 'src/index.js': "export * from './com/acme/fakes/c.js';" };
    expect(await left({ ...index, ...excluding('{ path: "**/fakes" }') })).to.equal('A B D Top');
    expect(await left({ ...index, ...excluding('{ name: com.acme.fakes.C }') })).to.equal('A B D Top');
  });

  it('is given as the reason for an injection that is not satisfied', async () => {
    const app = {
      'src/store.js': `import * as ts from 'topstitch';
        export const Store = ts.token('Store');
        export class Shop {}
        ts.annotate(Shop, { annotations: [ts.Dependent()], parameters: [Store] });`,
      'src/fakes/fake.js': beanModule('FakeStore', {
        before: "import { Store } from '../store.js';",
        annotations: 'ts.Dependent(), ts.Implements(Store)',
      }),
    };
    for (const filter of ['{ name: FakeStore }', '{ path: src/fakes }']) {
      const words = ['FakeStore', 'excluded', 'beans.yaml:2'];
      await refused(project({ ...app, ...excluding(filter) }).boot(), 'UNSATISFIED', { words });
    }
  });
});
