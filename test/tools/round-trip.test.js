import { expect } from 'chai';
import fc from 'fast-check';
import { project } from '../support/project.js';
import { convert, meaningOf } from './converter.js';
import { overlays } from './random-overlays.js';

const RUNS = { seed: 20_261, numRuns: 100 };
const PROD = { profiles: ['prod'] };

/** Converts along a chain of formats, and gives the names of the files. */
async function chain(folder, overlay, formats) {
  const files = ['start.json'];
  folder.write(files[0], JSON.stringify(overlay));
  for (const to of formats) {
    const { text, warnings } = await convert(folder, files.at(-1), to);
    expect(warnings, text).to.deep.equal([]);
    files.push(`step${files.length}.${to}`);
    folder.write(files.at(-1), text);
  }
  return files;
}

describe('convert, on random overlays', () => {
  it('gives the same beans and instances as YAML, as XML, and back again', async () => {
    const folder = project();
    let started = 0;
    const property = fc.asyncProperty(overlays, async (overlay) => {
      const [first, ...others] = await chain(folder, overlay, ['yaml', 'xml', 'json']);
      const meaning = await meaningOf(folder, first, PROD);
      if (!meaning.refused) started++;
      for (const file of others) expect(await meaningOf(folder, file, PROD), file).to.deep.equal(meaning);
    });
    await fc.assert(property, RUNS);
    expect(started).to.be.above(RUNS.numRuns * 0.7);
  });

  it('writes the same text on a second trip there and back', async () => {
    const folder = project();
    const property = fc.asyncProperty(overlays, async (overlay) => {
      const files = await chain(folder, overlay, ['xml', 'yaml', 'xml', 'yaml']);
      const [once, twice] = await Promise.all([files[2], files[4]].map((file) => convert(folder, file, 'yaml')));
      expect(twice.text).to.equal(once.text);
    });
    await fc.assert(property, { ...RUNS, numRuns: 50 });
  });
});
