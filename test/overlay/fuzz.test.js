// Mutates good overlays at random. FUZZ_ROUNDS makes the run longer and compares with xmllint; FUZZ_SEED varies it.
import { spawnSync } from 'node:child_process';
import { expect } from 'chai';
import fc from 'fast-check';
import { ContainerError, DeploymentError } from 'topstitch';
import { parse } from 'yaml';
import { project } from '../support/project.js';
import { Mailer, mailerYaml, start, xml } from './shop.js';

const isLong = Boolean(process.env.FUZZ_ROUNDS);
const settings = { numRuns: Number(process.env.FUZZ_ROUNDS ?? 200), seed: Number(process.env.FUZZ_SEED ?? 1) };

const XML = `<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE beans>\n<!-- shop -->\n${xml(`<property name="n" value="2"/>
<m:Mailer host='a &amp; b&#233;' t:id="post"><modifies/><when><not profile="x"/></when><?note a?>
  <m:port>\${n}</m:port><m:password><![CDATA[<a>]]></m:password>
  <m:headers><e><k>a</k><v type="integer">1</v></e></m:headers>
  <m:tags t:mode="append"><value>#{1 lt 2}</value></m:tags><call method="on"><null/></call>
</m:Mailer>
<m:Report><m:Room>hall</m:Room><parameters><v><m:Clock zone="b"/></v><m:Clock/></parameters></m:Report>`)}`;
const YAML = `properties: { n: 2 }
x-base: &base { a: [1, "2"] }
beans:
  - modify: Mailer # post
    when: { not: { profile: x } }
    fields:
      port: \${n}
      host: |
        text
      headers: { <<: *base, b: { $value: 30s, $type: duration } }
      tags: { $append: ["#{1 < 2}"] }
    calls: [{ on: [~] }]
  - add: Report
    annotations: [{ Room: hall }]
    parameters: [{ $bean: { class: Clock } }, { $inject: Clock }]
`;
const DATA = `a: one two # note
"b": [1, 'x y', { c: -2.50, d: [] }, ~]
e:
- f: true
  g:
    - - 007
      - http://h:1/p
    -
-   h : {}

i:
  j
k:
`;
const TEMPLATE = "${a:-${b:-x}} \\#{ #{[1, 2].{n|n * 2}[0] > 1 ? {'k': 'v'}.k += 'é' : (x -> not empty x)(props.a)}";
const PIECES = [
  ...'<>&;"\'=/!?-:,[]{}#*|%@$\\.() \n\t\u00a0é0a~',
  '\n  ',
  ': ',
  '- ',
  ' #',
  '--',
  ']]>',
  '&#',
  '${',
  '#{',
  'null',
  '<a>',
  '</a>',
  'xmlns:',
  'xml',
  '---\n',
  '__proto__',
];

/** Texts that differ from a good one by a few insertions, cuts and copies. */
function mutationsOf(text) {
  const place = fc.noBias(fc.nat(text.length));
  const insertion = fc.oneof(
    fc.constantFrom(...PIECES),
    fc.constant(''),
    place.map((from) => text.slice(from, from + 12)),
  );
  const edit = fc.tuple(place, fc.constantFrom(0, 0, 1, 1, 2, 9), fc.noBias(insertion));
  return fc
    .array(edit, { minLength: 1, maxLength: 3 })
    .map((edits) =>
      edits.reduce((result, [at, cut, piece]) => result.slice(0, at) + piece + result.slice(at + cut), text),
    );
}

/** What comes of an overlay: a Mailer's fields, or problems that each have a place. Anything else is thrown. */
async function outcomeOf(name, text) {
  try {
    const container = await start(name, text);
    const fields = { ...container.get(Mailer) };
    await container.shutdown();
    return { fields, problems: [] };
  } catch (error) {
    if (error instanceof ContainerError) return { problems: [] };
    if (!(error instanceof DeploymentError)) throw error;
    const errors = error.problems.filter(({ severity }) => severity === 'error');
    for (const { code, line, message } of errors)
      if (code !== 'UNSATISFIED' && code !== 'AMBIGUOUS') expect(line, message).to.be.above(0);
    return { problems: errors.map(({ code, line, column, message }) => ({ code, line, column, message })) };
  }
}

const holds = (texts, check) =>
  fc.assert(
    fc.asyncProperty(texts, async (text) => void (await check(text))),
    settings,
  );

describe('mutated overlays', function () {
  if (isLong) this.timeout(0);

  for (const [name, text] of [
    ['a.xml', XML],
    ['a.yaml', YAML],
    ['a.json', JSON.stringify(parse(YAML, { merge: true }), null, 1)],
  ]) {
    it(`${name} gives a container or problems with a place`, async () => {
      expect((await outcomeOf(name, text)).fields.port).to.equal(2);
      await holds(mutationsOf(text), (mutated) => outcomeOf(name, mutated));
    });
  }

  it('placeholders and expressions give a value or problems with a place', async () => {
    const outcome = (template) => outcomeOf('a.yaml', mailerYaml(`host: ${JSON.stringify(template)}`));
    expect((await outcome(TEMPLATE)).fields.host).to.equal('x #{ vé');
    await holds(mutationsOf(TEMPLATE), outcome);
  });

  it("YAML's scalar and collection forms give a value or problems with a place", async () => {
    const outcome = (data) => outcomeOf('a.yaml', mailerYaml('loose:', ...data.split('\n').map((line) => `  ${line}`)));
    expect((await outcome(DATA)).fields.loose).to.include({ a: 'one two', i: 'j', k: null });
    await holds(mutationsOf(DATA), outcome);
  });

  if (!isLong) return;
  it('XML is well formed just when xmllint says so', async () => {
    // Where we differ on purpose: an ordinary slip that cannot be misread is let through, and entities are refused.
    // xmllint also lets through some DOCTYPEs that XML does not, and reads encodings that text in memory does not have.
    const differsOnPurpose = (text) =>
      /^\s+<\?xml|<!DOCTYPE([^>]*\[|\S|\s+[^\s>]*:)/.test(text) || /encoding\s*=\s*["'](?!UTF-8")/.test(text);
    const texts = fc.sample(mutationsOf(XML), settings).filter((text) => !differsOnPurpose(text));
    const { root } = project(Object.fromEntries(texts.map((text, i) => [`${i}.xml`, text])));
    const lint = spawnSync('xmllint', ['--noout', '--nonet', ...texts.map((_, i) => `${i}.xml`)], {
      cwd: root,
      encoding: 'utf8',
      maxBuffer: 2 ** 28,
    });
    if (lint.error) throw lint.error;
    // xmllint also judges the spelling of URIs, which is no part of being well formed.
    const verdicts = lint.stderr.matchAll(
      /^(\d+)\.xml:\d+: (?:parser|namespace) error : (?!xmlns[^ ]*: '[^]{0,200}?' is not a valid URI)/gm,
    );
    const malformed = new Set(Array.from(verdicts, ([, i]) => Number(i)));
    const changedLines = (text) =>
      text
        .split('\n')
        .filter((line) => !XML.split('\n').includes(line))
        .join('\n');
    const disagreements = [];
    for (const [i, text] of texts.entries()) {
      const { problems } = await outcomeOf('a.xml', text);
      const refusal = problems.find(
        ({ code, message }) => code === 'SYNTAX' && !/^The (field|key|property) "/.test(message),
      );
      if (Boolean(refusal) !== malformed.has(i))
        disagreements.push(`${refusal?.message ?? 'Accepted:'}\n${changedLines(text)}`);
    }
    expect(disagreements, disagreements.slice(0, 20).join('\n')).to.have.length(0);
  });
});
