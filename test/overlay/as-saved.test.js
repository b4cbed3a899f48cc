import { expect } from 'chai';
import { boot, project } from '../support/project.js';
import { classes, Mailer, mailerOf, mailerXml, mailerYaml, refusedAt, xml } from './shop.js';

const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le');
const declared = (encoding, host) => `<?xml version="1.0" encoding="${encoding}"?>\n${mailerXml('', `host="${host}"`)}`;
const TEXTS = {
  'a.xml': mailerXml('\n<m:host>\nZürich €\n</m:host>'),
  'a.yaml': mailerYaml('host: Zürich €'),
  'a.json': '{\n"beans": [{ "modify": "Mailer",\n"fields": { "host": "Zürich €" } }] }\n',
};
const SAVES = {
  'UTF-8 with a byte-order mark': (text) => Buffer.from(`\ufeff${text}`),
  'UTF-16LE': utf16,
  'UTF-16BE': (text) => utf16(text).swap16(),
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  CR: (text) => text.replaceAll('\n', '\r'),
  'no last line end': (text) => text.trimEnd(),
  'trailing spaces and blank lines': (text) => `\n${text.replaceAll('\n', '  \n\n')}`,
};

describe('files as they are saved', () => {
  for (const [how, save] of Object.entries(SAVES)) {
    it(`reads every format with ${how}`, async () => {
      for (const [name, text] of Object.entries(TEXTS))
        expect((await mailerOf(name, save(text))).host, name).to.equal('Zürich €');
    });
  }

  it('reads the encoding that XML declares', async () => {
    expect((await mailerOf('a.xml', Buffer.from(declared('ISO-8859-1', 'Zürich'), 'latin1'))).host).to.equal('Zürich');
    expect((await mailerOf('a.xml', Buffer.from(declared('windows-1252', '\x80 \x93a\x94'), 'latin1'))).host).to.equal(
      '€ “a”',
    );
    expect((await mailerOf('a.xml', Buffer.from(declared('ISO-8859-15', '\xa4'), 'latin1'))).host).to.equal('€');
    expect((await mailerOf('a.xml', Buffer.from(declared('UTF-16', 'Zürich')))).host).to.equal('Zürich');
  });

  it('refuses bytes that would be garbled, at their line', async () => {
    await refusedAt('a.yaml', Buffer.from(mailerYaml('host: Zürich'), 'latin1'), 'ENCODING', 4, 'UTF-8');
    await refusedAt('a.xml', Buffer.from(declared('UTF-8', 'Zürich'), 'latin1'), 'ENCODING', 3, 'UTF-8');
    await refusedAt('a.xml', Buffer.from(declared('ISO-8859-1', 'Zürich')), 'ENCODING', 3, 'encoding="UTF-8"');
    await refusedAt('a.xml', Buffer.from(declared('klingon', 'a')), 'ENCODING', 1, 'klingon');
    await refusedAt('a.yaml', Buffer.from('beans:\n', 'utf16le'), 'ENCODING', 1, 'byte-order mark');
  });

  it('counts lines and columns alike with a byte-order mark and CRLF', async () => {
    const problem = await refusedAt(
      'a.yaml',
      utf16(mailerYaml('hots: a').replaceAll('\n', '\r\n')),
      'UNKNOWN_MEMBER',
      4,
    );
    expect(problem.column).to.equal(7);
    expect((await refusedAt('a.yaml', Buffer.from('\ufeffbeens: []'), 'SCHEMA', 1)).column).to.equal(1);
  });

  it('takes a file with nothing in it for an empty overlay', async () => {
    const blanks = {
      'a.xml': ['', ' \n', '<!-- off -->', '<?xml version="1.0"?>\n', '<beans/>', '<!DOCTYPE beans>\n<beans></beans>'],
      'a.yaml': [
        '',
        '\ufeff',
        '# off',
        '---\n',
        '---\n...\n',
        'beans:\n  # - add: X\n',
        'scan:\nimports:\nproperties:\n',
        '{}',
        'beans:\n  - modify: Mailer\n    when:\n    fields:\n',
      ],
      'a.json': ['', '// off\n', '{}', '{ "beans": null }'],
    };
    for (const [name, texts] of Object.entries(blanks))
      for (const text of texts) expect((await mailerOf(name, text)).port, text).to.equal(25);
  });

  it('reads YAML between document markers', async () => {
    for (const [before, after] of [
      ['---\n', ''],
      ['%YAML 1.2\n---\n', '...\n'],
      ['# top\n--- # one\n', '---\n'],
    ])
      expect((await mailerOf('a.yaml', before + mailerYaml('port: 1') + after)).port).to.equal(1);
  });

  it('expands anchors and merge keys, own keys first', async () => {
    const text = `x-a: &a { p: 1, q: 1 }\nx-b: &b { q: 2, r: 2 }\n${mailerYaml('headers: { <<: [*a, *b], p: 0, "<<": kept }', `loose: [${'*a, '.repeat(200)}]`)}`;
    const mailer = await mailerOf('a.yaml', text);
    expect(mailer.headers).to.deep.equal({ p: 0, q: 1, r: 2, '<<': 'kept' });
    expect(mailer.loose).to.have.length(200);
  });

  it('reads each style of YAML text', async () => {
    const styles = [
      ['|\n        a\n        #{1}', 'a\n1\n'],
      ['>-\n        a\n        b', 'a b'],
      ['a\n        b', 'a b'],
      ["'it''s'", "it's"],
      ['"\\u00e9\\t"', 'é\t'],
      ['C:\\temp # note', 'C:\\temp'],
      ['a#b', 'a#b'],
      ['!!str null', 'null'],
    ];
    for (const [written, text] of styles)
      expect((await mailerOf('a.yaml', mailerYaml(`host: ${written}`))).host).to.equal(text);
  });

  it('reads each style of XML text', async () => {
    const long = 'x&amp;'.repeat(500);
    const styles = [
      ['&lt;&#233;&#x1F600;&amp;lt;', '<é😀&lt;'],
      ['\n <![CDATA[ <a>&amp; ]]>\n', ' <a>&amp; '],
      ['a <![CDATA[<]]> b', 'a < b'],
      ['re<!-- <b> -->lay', 'relay'],
      ['a<?note > ?>b', 'ab'],
      ['&#32;a ', ' a'],
      ['a > b', 'a > b'],
      ['<![CDATA[]]>', ''],
      [
        ` ${'a'.repeat(2000)}<!-- b --><?c d?>&lt;<![CDATA[e]]>${'f'.repeat(2000)} `,
        `${'a'.repeat(2000)}<e${'f'.repeat(2000)}`,
      ],
      [` ${long}<!-- -->${long} `, 'x&'.repeat(1000)],
    ];
    for (const [written, text] of styles)
      expect((await mailerOf('a.xml', mailerXml(`<m:host>${written}</m:host >`))).host).to.equal(text);
    expect((await mailerOf('a.xml', mailerXml('<m:host xml:space="preserve"> a </m:host>'))).host).to.equal(' a ');
    expect((await mailerOf('a.xml', mailerXml('', `host = '"a"\n/>&#10;'`))).host).to.equal('"a" />\n');
  });

  it('goes by namespaces and not by prefixes, and passes over xsi attributes', async () => {
    const text = `<m:beans xmlns:m="urn:java:ee" xmlns:i="http://www.w3.org/2001/XMLSchema-instance" i:schemaLocation="urn:java:ee beans.xsd">
      <Mailer xmlns=" urn:app "><m:modifies/><m:port xmlns:m="urn:app">1</m:port></Mailer></m:beans>`;
    expect((await mailerOf('a.xml', text)).port).to.equal(1);
  });

  it('ignores white space around names, and the case of true and false', async () => {
    const text = 'beans:\n  - modify: " Mailer "\n    fields: { " port ": 1, extra: { $value: x, $create: True } }';
    expect(await mailerOf('a.yaml', text)).to.include({ port: 1, extra: 'x' });
    expect((await mailerOf('a.xml', xml('<bean t:class=" m:Mailer " port="1"><modifies/></bean>'))).port).to.equal(1);
  });

  it('reads upper-case extensions, and paths with spaces, # and accents', async () => {
    const { root } = project({
      'my café #1/Beans.YML': 'imports: ["more #2.XML"]',
      'my café #1/more #2.XML': xml(
        '<bean t:class="./lamp #3.js#Lamp" watts="40"><Named>lamp</Named></bean><m:Mailer port="1"><modifies/></m:Mailer>',
      ),
      'my café #1/lamp #3.js': 'export class Lamp { watts = 1; }',
    });
    const container = await boot({ root, classes, config: ['my café #1/Beans.YML'] });
    expect([container.get(Mailer).port, container.evaluate('#{lamp.watts}')]).to.deep.equal([1, 40]);
  });

  it('takes Windows separators in filters', async () => {
    const app = project({
      'src/fakes/a.js': 'throw new Error("loaded");',
      'beans.yaml': 'scan:\n  exclude:\n    - path: src\\fakes\\\n',
    });
    expect((await app.boot()).warnings).to.deep.equal([]);
  });
});
