import { expect } from 'chai';
import { Named } from 'topstitch';
import { parse } from 'yaml';
import { boot, project, refused } from '../support/project.js';
import {
  classes,
  Clock,
  closed,
  Finder,
  Mailer,
  mailerOf,
  mailerXml,
  Marker,
  Report,
  Room,
  Sales,
  Shelf,
  SqlStore,
  start,
  Store,
  xml,
} from './shop.js';

const modify = (body, attributes = '') => `<m:Mailer ${attributes}><modifies/>${body}</m:Mailer>`;
const fields = (text) => `beans: [{ modify: Mailer, fields: { ${text} } }]`;
const field = (name, expected) => (container) => expect(container.get(Mailer)[name]).to.deep.equal(expected);

/** What is said, in XML, in YAML, and what must come of it. */
const SAYINGS = [
  ['a field as an attribute', modify('', 'port="587"'), fields('port: 587'), field('port', 587)],
  ['a field as text', modify('<m:port> 587 </m:port>'), fields('port: "587"'), field('port', 587)],
  ['a field as one value', modify('<m:loose><value>a</value></m:loose>'), fields('loose: a'), field('loose', 'a')],
  ['a field by name', modify('<field name="host">a</field>'), fields('host: { $value: a }'), field('host', 'a')],
  ['empty text', modify('<m:host/>'), fields('host: ""'), field('host', '')],
  ['null', modify('<m:host><null/></m:host>'), fields('host: null'), field('host', null)],
  [
    'an array',
    modify('<m:ports><value>1</value><v>2</v></m:ports>'),
    fields('ports: [1, "2"]'),
    field('ports', [1, 2]),
  ],
  ['an array of one', modify('<m:tags><value>a</value></m:tags>'), fields('tags: [a]'), field('tags', ['a'])],
  ['an empty list', modify('<m:tags><list/></m:tags>'), fields('tags: []'), field('tags', [])],
  [
    'nested lists',
    modify('<m:loose><list><list><v as="number">1</v></list></list></m:loose>'),
    fields('loose: [[1]]'),
    field('loose', [[1]]),
  ],
  [
    'a set',
    modify('<m:kinds><v>a</v><v>a</v><v>b</v></m:kinds>'),
    fields('kinds: [a, a, b]'),
    field('kinds', new Set(['a', 'b'])),
  ],
  [
    'a map',
    modify('<m:limits><entry><key>1</key><value>on</value></entry><e><k>2</k><v>no</v></e></m:limits>'),
    fields('limits: { "1": "on", "2": "no" }'),
    field(
      'limits',
      new Map([
        [1, true],
        [2, false],
      ]),
    ),
  ],
  [
    'a class as a value',
    modify('<m:driver>m:SqlStore</m:driver>'),
    fields('driver: SqlStore'),
    field('driver', SqlStore),
  ],
  [
    'a type',
    modify('<m:loose t:type="duration[]">1s, 2m</m:loose>'),
    fields('loose: { $value: "1s, 2m", $type: "duration[]" }'),
    field('loose', [1000, 120_000]),
  ],
  [
    'a type inside a value',
    modify('<m:headers><e><k>n</k><v type="integer">7</v></e></m:headers>'),
    fields('headers: { n: { $value: "7", $type: integer } }'),
    field('headers', { n: 7 }),
  ],
  [
    'append',
    modify('<m:tags t:mode="append"><v>eu</v></m:tags>'),
    fields('tags: { $append: [eu] }'),
    field('tags', ['base', 'eu']),
  ],
  [
    'prepend',
    modify('<m:tags t:mode="prepend">a, b</m:tags>'),
    fields('tags: { $prepend: [a, b] }'),
    field('tags', ['a', 'b', 'base']),
  ],
  [
    'merge',
    modify('<m:headers><e><k>a</k><v>x</v></e></m:headers>') +
      modify('<m:headers t:mode="merge"><e><k>b</k><v>y</v></e></m:headers>', 't:target="mailer"'),
    'beans: [{ modify: Mailer, fields: { headers: { a: x } } }, { modify: Mailer, fields: { headers: { $merge: { b: y } } } }]',
    field('headers', { a: 'x', b: 'y' }),
  ],
  [
    'a new field',
    modify('<m:extra t:create="true">x</m:extra>'),
    fields('extra: { $value: x, $create: true }'),
    field('extra', 'x'),
  ],
  ['an expression', modify('', 'port="#{20 + 5 * 2}"'), fields('port: "#{20 + 5 * 2}"'), field('port', 30)],
  [
    'a property',
    `<property name="smtp.host" value="a"/><property name="n">2</property>${modify('', 'host="${smtp.host}${n}"')}`,
    `properties: { smtp: { host: a }, n: 2 }\n${fields('host: "${smtp.host}${n}"')}`,
    field('host', 'a2'),
  ],
  [
    'an inline bean',
    modify('<m:loose><value><m:Clock zone="CET"/></value></m:loose>'),
    fields('loose: { $bean: { class: Clock, fields: { zone: CET } } }'),
    (container) => expect(container.get(Mailer).loose).to.be.instanceOf(Clock).and.include({ zone: 'CET' }),
  ],
  [
    'inline beans in a map',
    modify('<m:headers><e><k>a</k><v><m:SqlStore/></v></e></m:headers>'),
    fields('headers: { a: { $bean: { class: SqlStore } } }'),
    (container) => expect(container.get(Mailer).headers.a).to.be.instanceOf(SqlStore),
  ],
  [
    'an injection with a qualifier',
    `<m:SqlStore><m:Sales/></m:SqlStore>${modify('<m:store t:type="Store"><Inject/><m:Sales/></m:store>')}`,
    'beans: [{ add: SqlStore, annotations: [Sales] }, { modify: Mailer, fields: { store: { $inject: Store, $annotations: [Sales] } } }]',
    (container) => expect(container.get(Mailer).store.kind).to.equal('sql'),
  ],
  [
    'an injection inside a value',
    modify('<m:loose><list><inject type="Clock"/></list></m:loose>'),
    fields('loose: [{ $inject: Clock }]'),
    (container) => expect(container.get(Mailer).loose[0]).to.be.instanceOf(Clock),
  ],
  [
    'Exact',
    `<m:SqlStore/>${modify('<m:store><Inject/><Exact>SqlStore</Exact></m:store>')}`,
    'beans: [{ add: SqlStore }, { modify: Mailer, fields: { store: { $annotations: [Inject, { Exact: SqlStore }] } } }]',
    (container) => expect(container.get(Mailer).store.kind).to.equal('sql'),
  ],
  [
    'add, beside the bean of the class',
    '<m:Mailer host="b"><m:Room>hall</m:Room></m:Mailer>',
    'beans: [{ add: Mailer, annotations: [{ Room: hall }], fields: { host: b } }]',
    (container) => {
      expect(container.get(Mailer, Room('hall'))).to.include({ host: 'b', clock: undefined });
      expect(container.get(Mailer).host).to.equal('localhost');
    },
  ],
  [
    'annotation members',
    '<m:Clock zone="b"><m:Shelf row="2" side="left"/></m:Clock>',
    'beans: [{ add: Clock, annotations: [{ Shelf: { row: 2, side: left } }], fields: { zone: b } }]',
    (container) => expect(container.get(Clock, Shelf({ row: 2, side: 'left' })).zone).to.equal('b'),
  ],
  [
    'replace, which drops the decorators',
    '<m:Mailer><replaces/></m:Mailer>',
    'beans: [{ replace: Mailer }]',
    field('clock', undefined),
  ],
  [
    'replace with',
    '<m:MemoryStore><replaces with="m:SqlStore"/></m:MemoryStore>',
    'beans: [{ replace: MemoryStore, with: SqlStore }]',
    (container) => expect(container.get(Store).kind).to.equal('sql'),
  ],
  [
    'remove',
    '<m:Mailer><removes/></m:Mailer>',
    'beans: [{ remove: Mailer }]',
    (container) =>
      expect(() => container.get(Mailer))
        .to.throw()
        .with.property('code', 'UNSATISFIED'),
  ],
  [
    'id and target',
    '<m:Clock t:id="shop"><m:Sales/></m:Clock><m:Clock t:target="shop" zone="CET"><modifies/></m:Clock>',
    'beans: [{ add: Clock, id: shop, annotations: [Sales] }, { modify: Clock, target: shop, fields: { zone: CET } }]',
    (container) =>
      expect([container.get(Clock).zone, container.get(Clock, Sales()).zone]).to.deep.equal(['UTC', 'CET']),
  ],
  [
    'conditions',
    modify('', 't:profile="prod" port="1"') +
      modify('<when property="region" equals="eu"><not profile="prod"/></when>', 'host="eu"') +
      modify('', 't:when="#{empty profiles}" secure="true"'),
    `beans:
      - { modify: Mailer, when: { profile: prod }, fields: { port: 1 } }
      - { modify: Mailer, when: { property: region, equals: eu, not: { profile: prod } }, fields: { host: eu } }
      - { modify: Mailer, when: "#{empty profiles}", fields: { secure: true } }`,
    (container) => expect(container.get(Mailer)).to.include({ port: 25, host: 'eu', secure: true }),
  ],
  [
    'without',
    modify('<m:clock><without><Inject/></without></m:clock>'),
    fields('clock: { $without: [Inject] }'),
    field('clock', undefined),
  ],
  [
    'calls and a hook',
    modify('<m:open><PostConstruct/></m:open><call method="on"><v>a</v><v as="number">2</v></call><call method="on"/>'),
    'beans: [{ modify: Mailer, calls: [{ on: [a, 2] }, on], methods: { open: [PostConstruct] } }]',
    field('log', [['a', 2], [], 'open']),
  ],
  [
    'the constructor',
    '<m:Report><parameters><value>Q1</value><m:Clock/></parameters></m:Report>',
    'beans: [{ add: Report, parameters: [Q1, { $inject: Clock }] }]',
    (container) => expect(container.get(Report)).to.deep.include({ title: 'Q1', clock: new Clock() }),
  ],
  [
    'a parameter that is kept',
    '<m:Report t:id="r"><parameters><v>a</v><v>b</v></parameters></m:Report><m:Report t:target="r"><modifies/><parameters><parameter/><v>c</v></parameters></m:Report>',
    'beans: [{ add: Report, id: r, parameters: [a, b] }, { modify: Report, target: r, parameters: [{ $keep: true }, c] }]',
    (container) => expect(container.get(Report)).to.include({ title: 'a', clock: 'c' }),
  ],
  [
    'an inline bean with its decorators',
    '<m:Report><m:title><value><m:Mailer><modifies/></m:Mailer></value></m:title></m:Report>',
    'beans: [{ add: Report, fields: { title: { $bean: { class: Mailer, decorators: true } } } }]',
    (container) => expect(container.get(Report).title.clock).to.be.instanceOf(Clock),
  ],
  [
    'a method by name, with its type',
    modify('<method name="greet" type="string"><Produces/><annotation t:class="Sales"/></method>'),
    'beans: [{ modify: Mailer, methods: { greet: { type: string, annotations: [Produces, Sales] } } }]',
    (container) => expect(container.get(String, Sales())).to.equal('hello'),
  ],
  [
    'a primitive parameter',
    '<int><Produces/><m:Sales/><value>3</value></int><m:Report><parameters><int><m:Sales/></int></parameters></m:Report>',
    'beans: [{ produce: number, annotations: [Sales], value: 3 }, { add: Report, parameters: [{ $inject: number, $annotations: [Sales] }] }]',
    (container) => expect(container.get(Report).title).to.equal(3),
  ],
  [
    'an array parameter',
    '<bean t:class="string[]"><Produces/><m:Sales/><v>a</v><v>b</v></bean><m:Report><parameters><array><String/><m:Sales/></array></parameters></m:Report>',
    'beans: [{ produce: "string[]", annotations: [Sales], value: [a, b] }, { add: Report, parameters: [{ $inject: "string[]", $annotations: [Sales] }] }]',
    (container) => expect(container.get(Report).title).to.deep.equal(['a', 'b']),
  ],
  [
    'an Instance parameter',
    '<m:Finder><parameters><Instance/></parameters></m:Finder>',
    'beans: [{ add: Finder, parameters: [{ $inject: true }] }]',
    (container) => expect(container.get(Finder).stores.get().kind).to.equal('memory'),
  ],
  [
    'a producer method',
    `<m:Clock zone="CET"><m:Sales/></m:Clock>${modify('<m:report><Produces/><parameters><m:Clock><m:Sales/></m:Clock></parameters></m:report>')}`,
    `beans:
      - { add: Clock, annotations: [Sales], fields: { zone: CET } }
      - { modify: Mailer, methods: { report: { annotations: [Produces], parameters: [{ $inject: Clock, $annotations: [Sales] }] } } }`,
    (container) => expect(container.get(Report).clock.zone).to.equal('CET'),
  ],
  [
    'a producer field',
    modify('<m:port><Produces/><m:Sales/><value>2525</value></m:port>'),
    fields('port: { $value: 2525, $annotations: [Produces, Sales] }'),
    (container) => expect(container.get(Number, Sales())).to.equal(2525),
  ],
  [
    'a virtual producer',
    '<String><Produces/><Named>version</Named><value>1.10</value></String>',
    'beans: [{ produce: string, annotations: [{ Named: version }], value: "1.10" }]',
    (container) => expect(container.get(String, Named('version'))).to.equal('1.10'),
  ],
  [
    'a factory',
    '<m:Report t:factory="openReport" t:dispose="close"><Produces/><Singleton/><parameters><v>Q2</v></parameters></m:Report>',
    'beans: [{ produce: Report, factory: openReport, dispose: close, annotations: [Singleton], parameters: [Q2] }]',
    async (container) => {
      expect(container.get(Report).title).to.equal('Q2');
      await container.shutdown();
      expect(closed.splice(0)).to.deep.equal(['Q2']);
    },
  ],
  [
    'a qualifier made in the file',
    '<m:Marker><Qualifier/></m:Marker><m:Clock zone="b"><m:Marker/></m:Clock>',
    'annotations: { Marker: [Qualifier] }\nbeans: [{ add: Clock, annotations: [Marker], fields: { zone: b } }]',
    (container) => expect(container.get(Clock, Marker()).zone).to.equal('b'),
  ],
  [
    'a stereotype made in the file',
    '<m:Marker><Stereotype/><Singleton/></m:Marker><m:Report><m:Marker/></m:Report>',
    'annotations: { Marker: [Stereotype, Singleton] }\nbeans: [{ add: Report, annotations: [Marker] }]',
    (container) => expect(container.get(Report)).to.equal(container.get(Report)),
  ],
  [
    'an interceptor binding on a method',
    modify('<m:greet><m:Loud/></m:greet>'),
    'beans: [{ modify: Mailer, methods: { greet: [Loud] } }]',
    (container) => expect(container.get(Mailer).greet()).to.equal('HELLO'),
  ],
  [
    'alternatives',
    '<alternatives><class> FakeStore </class></alternatives>',
    'alternatives: [FakeStore]',
    (container) => expect(container.get(Store).kind).to.equal('fake'),
  ],
  [
    'a class of a module',
    '<bean t:class="node:events#EventEmitter"><Named>bus</Named><call method="setMaxListeners"><v as="number">3</v></call></bean>',
    'beans: [{ add: "node:events#EventEmitter", annotations: [{ Named: bus }], calls: [{ setMaxListeners: [3] }] }]',
    (container) => expect(container.evaluate('#{bus.getMaxListeners()}')).to.equal(3),
  ],
];

describe('the overlay grammar', () => {
  const options = { properties: { region: 'eu' } };
  for (const [what, body, yaml, check] of SAYINGS) {
    it(`says ${what} in XML, YAML, JSON and an object`, async () => {
      await check(await start('beans.xml', xml(body), options));
      await check(await start('beans.yaml', yaml, options));
      await check(await start('beans.json', JSON.stringify(parse(yaml), null, 2), options));
      await check(await boot({ classes, config: [parse(yaml)], ...options }));
    });
  }

  it('takes classes and annotations themselves in an object', async () => {
    const loose = new Date(0);
    const container = await boot({
      classes,
      config: [{ beans: [{ add: Mailer, annotations: [Room('hall')], fields: { loose, store: { $inject: Store } } }] }],
    });
    expect(container.get(Mailer, Room('hall')).loose).to.deep.equal(loose);
    expect(container.get(Mailer, Room('hall')).store.kind).to.equal('memory');
  });

  it('places a problem in an object by its path', async () => {
    const problem = await refused(boot({ classes, config: [{ beans: [{ modify: Mailer, feilds: {} }] }] }), 'SCHEMA');
    expect(problem.file).to.equal('config[0].beans[0].feilds');
  });

  it('makes a second bean of a repeated XML modify', async () => {
    const container = await start(
      'beans.xml',
      xml('<m:Clock zone="a"><modifies/></m:Clock><m:Clock zone="b"><modifies/><m:Sales/></m:Clock>'),
    );
    expect([container.get(Clock).zone, container.get(Clock, Sales()).zone]).to.deep.equal(['a', 'b']);
  });

  for (const uri of [
    '',
    'urn:java:seam:core',
    'http://java.sun.com/xml/ns/javaee',
    'http://xmlns.jcp.org/xml/ns/javaee',
    'https://jakarta.ee/xml/ns/jakartaee',
  ]) {
    it(`reads a CDI beans.xml in the namespace "${uri}"`, async () => {
      const text = `<beans xmlns="${uri}" version="4.0" bean-discovery-mode="annotated"><alternatives><class>FakeStore</class></alternatives><trim/></beans>`;
      expect((await start('beans.xml', text)).get(Store).kind).to.equal('fake');
    });
  }

  it('finds names through module and package namespaces, in order', async () => {
    const app = project({
      'src/com/acme/a.js': 'export class Lamp { watts = 1; }',
      'lib/b.js': 'export class Fan { speed = 1; }',
      'beans.xml': `<beans xmlns="urn:java:ee" xmlns:p="urn:java:com.other:com.acme" xmlns:l="urn:module:node:events:./lib/b.js">
        <p:Lamp watts="40"><Named>lamp</Named></p:Lamp><l:Fan speed="3"><Named>fan</Named></l:Fan></beans>`,
    });
    expect((await app.boot()).evaluate('#{lamp.watts + fan.speed}')).to.equal(43);
  });

  it('reads a field whose name is a word of the grammar', async () => {
    expect((await mailerOf('a.xml', mailerXml('<m:value t:create="true">x</m:value>'))).value).to.equal('x');
  });
});
