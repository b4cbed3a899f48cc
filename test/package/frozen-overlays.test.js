// Users' stored overlays must keep their meaning in every release. These files are never edited.
import path from 'node:path';
import { expect } from 'chai';
import { boot } from '../support/project.js';
import * as app from './fixtures/v1/app.js';

describe('overlays of format version 1', () => {
  for (const file of ['overlay.yaml', 'overlay.json', 'overlay.xml']) {
    it(`${file} means what it meant`, async () => {
      const options = { root: path.join(import.meta.dirname, 'fixtures/v1'), scan: ['app.js'], config: [file] };
      const container = await boot(options);
      const mailer = container.get(app.Mailer);
      expect(JSON.parse(JSON.stringify(mailer))).to.deep.equal({
        from: 'shop',
        host: 'relay',
        port: 587,
        code: '0042',
        proxy: null,
        tags: ['base', 'eu'],
        headers: { a: 'x', b: 'y' },
        timeout: 30_000,
        retry: { limit: 3 },
        store: { kind: 'sql' },
        clock: { zone: 'CET' },
        banner: `in ${path.join('var', 'mail')}`,
        heard: [['error', 2], 'open'],
      });
      expect([mailer.greet(), container.select(app.Legacy).isUnsatisfied(), container.warnings]).to.deep.equal([
        'HI',
        true,
        [],
      ]);
      expect((await boot({ ...options, profiles: ['prod'] })).get(app.Mailer).port).to.equal(465);
    });
  }
});
