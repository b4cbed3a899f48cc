import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { expect } from 'chai';
import { PACKAGE, project } from '../support/project.js';

describe('the import check', () => {
  it('names each import that runs against the architecture, and no other', () => {
    const { at } = project({
      'src/model/a.ts': "import '../problems/b.js'; import type { C } from '../runtime/c.js';",
      'src/http/index.ts': "import '../index.js'; await import('../model/a.js');",
    });
    const { status, stdout } = spawnSync(
      process.execPath,
      [path.join(PACKAGE, 'scripts/check-imports.js'), at('src')],
      { encoding: 'utf8' },
    );
    expect(status).to.equal(1);
    expect(stdout.trim().split('\n')).to.have.members([
      'model/a.ts may not import ../runtime/c.js',
      'http/index.ts may not import ../model/a.js',
    ]);
  });
});
