import { expect } from 'chai';
import { project } from '../support/project.js';

/** The modules that a start runs, in order. */
async function modulesRunBy(beans, options) {
  const module = (name) => [
    `${name}.js`,
    `import { ran } from './log.js'; ran.push('${name}'); export class ${name} {}`,
  ];
  const files = project({
    'log.js': 'export const ran = [];',
    ...Object.fromEntries(['A', 'B', 'C'].map(module)),
    'beans.json': JSON.stringify({ namespaces: { either: ['./A.js', './B.js'] }, beans }),
  });
  await files.boot(options);
  return (await files.load('log.js')).ran;
}

describe('the modules that entries name', () => {
  it('are imported in the order of the entries', async () => {
    const beans = [{ add: './C.js#C', when: { profile: 'prod' } }, { add: './A.js#A' }, { add: './B.js#B' }];
    expect(await modulesRunBy(beans, { profiles: ['prod'] })).to.deep.equal(['C', 'A', 'B']);
  });

  it('keep that order when a condition asks what is available', async () => {
    const beans = [{ add: './B.js#B', when: { available: './B.js' } }, { add: './A.js#A' }];
    expect(await modulesRunBy(beans)).to.deep.equal(['B', 'A']);
  });

  it('are not imported for an entry whose condition fails', async () => {
    const beans = [
      { add: './A.js#A' },
      { add: './B.js#B', when: { profile: 'prod' } },
      { add: 'either:B', when: { profile: 'prod' } },
    ];
    expect(await modulesRunBy(beans)).to.deep.equal(['A']);
  });

  it('are imported only as far down a namespace as it takes to find the name', async () => {
    expect(await modulesRunBy([{ add: 'either:A' }])).to.deep.equal(['A']);
    expect(await modulesRunBy([{ add: 'either:A' }, { add: 'either:B' }])).to.deep.equal(['A', 'B']);
  });
});
