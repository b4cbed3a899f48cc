import fs from 'node:fs';
import { expect } from 'chai';
import { parse } from 'yaml';
import { project } from '../support/project.js';
import { classes, convert, meaningOf } from './converter.js';

const xml = (body, more = '') =>
  `<beans xmlns="urn:java:ee" xmlns:m="urn:app" xmlns:t="urn:topstitch" ${more}>\n${body}\n</beans>`;

/** An XML overlay as data, having checked that both mean the same. */
async function fromXml(body, { options, file = 'in.xml', more } = {}) {
  const folder = project({ [file]: xml(body, more) });
  const { text, warnings } = await convert(folder, file, 'yaml', options);
  folder.write('out.yaml', text);
  if (!options && file === 'in.xml') {
    const meaning = await meaningOf(folder, file);
    expect(meaning).not.to.have.property('refused');
    expect((await meaningOf(folder, 'out.yaml')).instances).to.have.deep.members(meaning.instances);
  }
  return { ...parse(text), warnings: warnings.map(({ line, message }) => `${line}: ${message}`) };
}

async function refusal(file, content, to) {
  const error = await convert(project({ [file]: content }), file, to).then(
    ({ text }) => expect.fail(`it was converted:\n${text}`),
    (thrown) => thrown,
  );
  const [{ line, message }] = error.problems;
  return `${line}: ${message}`;
}

describe('convert', () => {
  const OPEN = `<m:Mailer port="587" anything="587" host="587"><modifies/>
    <m:Room>hall</m:Room> <m:URL>x</m:URL> <m:clock><Inject/></m:clock> <m:open><Inject/></m:open>
    <m:retries><value><m:Backoff/></value></m:retries> <m:tags><value>a, b</value></m:tags>
  </m:Mailer>`;

  it('lets the class decide what XML leaves open', async () => {
    const { beans, warnings } = await fromXml(OPEN);
    expect(warnings).to.deep.equal([]);
    expect(beans).to.deep.equal([
      {
        modify: 'Mailer',
        annotations: [{ Room: 'hall' }],
        fields: {
          port: 587,
          anything: '587',
          host: '587',
          URL: 'x',
          clock: { $inject: true },
          retries: [{ $bean: { class: 'Backoff' } }],
          tags: ['a, b'],
        },
        methods: { open: ['Inject'] },
      },
    ]);
  });

  it('warns of each guess when the class is not known', async () => {
    const { beans, warnings } = await fromXml(OPEN, { options: {} });
    expect(beans[0].fields).to.include({ port: '587', tags: 'a, b' });
    expect(warnings.map((each) => each.split(', since')[0])).to.deep.equal([
      '3: <Room> is taken for an annotation',
      '3: <URL> is taken for an annotation',
      '3: <clock> is taken for a field',
      '3: <open> is taken for a field',
      '4: This <value> is taken for one value, not a list',
      '4: This <value> is taken for one value, not a list',
    ]);
  });

  it("finds the element type in Seam's <array> and <Instance>", async () => {
    const body = `<m:Mailer><modifies/><parameters>
      <array><m:Room>a</m:Room><m:Clock/></array> <Instance><m:Room>a</m:Room></Instance>
    </parameters></m:Mailer>`;
    const { beans } = await fromXml(body, { options: { classes } });
    expect(beans[0].parameters).to.deep.equal([
      { $inject: 'Clock[]', $annotations: [{ Room: 'a' }] },
      { $inject: true, $annotations: [{ Room: 'a' }] },
    ]);
  });

  it('goes by the type that an earlier entry has given to a field', async () => {
    const { beans } = await fromXml(`<m:Mailer><modifies/><field name="anything" type="string[]"/></m:Mailer>
      <m:Mailer><modifies/><when/><m:anything><value>a, b</value></m:anything></m:Mailer>`);
    expect(beans[1]).to.deep.equal({ modify: 'Mailer', fields: { anything: ['a, b'] } });
  });

  it('gives a typed list of inline beans in an entry of its own', async () => {
    const { beans } = await fromXml(
      '<m:Mailer><m:anything t:type="Set&lt;Backoff>"><value><m:Backoff limit="3"/></value></m:anything></m:Mailer>',
    );
    expect(beans).to.deep.equal([
      { add: 'Mailer', id: 'Mailer-2', fields: { anything: { $type: 'Set<Backoff>' } } },
      {
        modify: 'Mailer',
        target: 'Mailer-2',
        fields: { anything: [{ $bean: { class: 'Backoff', fields: { limit: 3 } } }] },
      },
    ]);
  });

  const TWICE = '<m:Mailer host="a"><modifies/></m:Mailer>\n<m:Mailer port="1"><modifies/></m:Mailer>';

  it('gives an id to the second bean of a repeated <modifies/>', async () => {
    const { beans, warnings } = await fromXml(TWICE);
    expect(beans.map(({ id }) => id)).to.deep.equal([undefined, 'Mailer-2']);
    expect(warnings).to.have.length(1);
  });

  it("leaves it a patch in a profile's file and in a hot-fix", async () => {
    for (const [file, options] of [
      ['beans.prod.xml', {}],
      ['fixes/a.xml', { hotfix: ['fixes'] }],
    ]) {
      const { beans } = await fromXml(TWICE, { file, options });
      expect(beans.map(({ id }) => id)).to.deep.equal([undefined, undefined]);
    }
  });

  it('moves a <modifies/> ahead of the bean that its file adds', async () => {
    const { beans } = await fromXml('<m:Mailer host="new"/><m:Mailer host="old"><modifies/></m:Mailer>');
    expect(beans.map(({ fields }) => fields.host)).to.deep.equal(['old', 'new']);
  });

  it("writes CDI's conditions with the keys that YAML has", async () => {
    const { scan } = await fromXml(
      `<scan><exclude name="a.*"><if-system-property name="x"/><if-system-property name="y" value="1"/>
        <if-class-not-available name="b.C"/></exclude></scan>`,
    );
    const second = { property: 'y', equals: '1', not: { available: 'b.C' } };
    expect(scan.exclude).to.deep.equal([{ name: 'a.*', when: { property: 'x', not: { not: second } } }]);
  });

  it('keeps every part at the top of a file, and every kind of name', async () => {
    const overlay = {
      namespaces: { mail: ['./mail', 'node:events'], t: './t.js' },
      imports: ['common.xml', { file: '${LOCAL}.yaml', optional: true }],
      properties: { 'smtp.host': ' a\nb ', n: 7 },
      scan: {
        include: ['./dist'],
        mode: 'all',
        exclude: [{ path: 'a/**', when: { profile: ['a', 'b'] } }],
        only: [{ pattern: '.*<' }],
      },
      alternatives: ['mail:Fake'],
      interceptors: ['com.acme.Audit'],
      decorators: ['./my dir/x.js#default'],
      annotations: { Marker: ['Stereotype', 'ApplicationScoped'] },
      beans: [
        {
          add: 'pino#default',
          id: 'log',
          methods: { on: [{ Observes: { value: 'mail:Sent', qualifiers: ['Any'] } }] },
        },
        { produce: 'Map<string,t:Rule>', factory: './rules.js#load', dispose: 'clear', parameters: [{ $keep: true }] },
        { remove: 'mail:Mailer', target: 'second' },
      ],
    };
    const folder = project({ 'a.json': JSON.stringify(overlay) });
    folder.write('b.xml', (await convert(folder, 'a.json', 'xml', {})).text);
    expect(JSON.parse((await convert(folder, 'b.xml', 'json', {})).text)).to.deep.equal(overlay);
  });

  it("keeps the app's name and the built-in one apart", async () => {
    const folder = project({
      'app.js': 'throw new Error("imported"); export const Priority = 1;',
      'a.yaml': 'beans: [{ modify: Mailer, annotations: [Priority] }]',
      'b.xml': xml('<m:Mailer><Priority>1</Priority></m:Mailer>'),
    });
    const options = { scan: ['app.js'] };
    expect((await convert(folder, 'a.yaml', 'xml', options)).text).to.include('<app:Priority/>');
    const { namespaces, beans } = parse((await convert(folder, 'b.xml', 'yaml', options)).text);
    expect([namespaces, beans[0].annotations]).to.deep.equal([{ t: 'urn:java:ee' }, [{ 't:Priority': 1 }]]);
  });

  const entry = (key) => `<m:A><m:b><entry><key>${key}</key><value>1</value></entry></m:b></m:A>`;
  for (const [what, file, content, to, expected] of [
    [
      'a control character',
      'a.yaml',
      'beans:\n- add: A\n  fields:\n    b: "\\e"',
      'xml',
      /^4: XML cannot hold .* U\+001B/,
    ],
    ['a profile with a space', 'a.yaml', 'beans:\n- { add: A, when: { profile: a b } }', 'xml', /^2: XML would split/],
    ['a key that is a bean', 'a.xml', xml(entry('<m:C/>')), 'yaml', /^2: .* a key that is not plain text/],
    [
      'a field with a value and an injection',
      'a.xml',
      xml('<m:A b="1"><m:b><inject/></m:b></m:A>'),
      'json',
      /^2: .* "b" twice/,
    ],
    [
      'two negations',
      'a.xml',
      xml('<m:A><when><not property="a"/><not property="b"/></when></m:A>'),
      'yaml',
      /^2: .* several negations/,
    ],
    ['a file with an error', 'a.yaml', 'beans:\n- modfy: A', 'xml', /^2: .*"modify"/],
  ]) {
    it(`refuses ${what}, at its line`, async () => expect(await refusal(file, content, to)).to.match(expected));
  }

  it('imports only the modules that a decision needs, and evaluates nothing', () => {
    const module = (name) =>
      `import fs from 'node:fs'; fs.writeFileSync('${name}.ran', ''); export class ${name} { go() {} }`;
    const folder = project({
      'a.js': module('A'),
      'b.js': module('B'),
      'in.xml': xml(
        `<a:A host="\${HOST}"><when>#{env.X == 'y'}</when></a:A><b:B><b:go><Inject/></b:go></b:B>`,
        'xmlns:a="urn:module:./a.js" xmlns:b="urn:module:./b.js"',
      ),
    });
    const { status, stdout, stderr } = folder.cli(['convert', 'in.xml', '--to', 'json'], { HOST: 'filled' });
    expect([status, stderr]).to.deep.equal([0, '']);
    expect(JSON.parse(stdout).beans).to.deep.equal([
      { add: 'a:A', when: "#{env.X == 'y'}", fields: { host: '${HOST}' } },
      { add: 'b:B', methods: { go: ['Inject'] } },
    ]);
    expect(['A.ran', 'B.ran'].map((name) => fs.existsSync(folder.at(name)))).to.deep.equal([false, true]);
  });

  it('prints nothing but the problem when it fails, and knows wrong usage', () => {
    const { cli } = project();
    expect(cli(['convert', 'no.yaml', '--to', 'xml'])).to.include({ status: 1, stdout: '' });
    expect(cli(['convert', 'no.yaml', '--to', 'toml'])).to.include({ status: 2, stdout: '' });
  });
});
