import { execFileSync } from 'node:child_process';
import { expect } from 'chai';
import { PACKAGE } from '../support/project.js';

describe('the shop example', () => {
  it('changes its receipt by overlay, in the same way from XML and from YAML', () => {
    const printed = execFileSync(process.execPath, ['--import', 'tsx', 'config-examples/shop/three-ways.ts'], {
      cwd: PACKAGE,
      encoding: 'utf8',
    });
    const [plain, xml, yaml] = printed.split(/^== .*\n/m).slice(1);
    const receipt = (section) => section.split('\n\n')[0];
    expect(plain)
      .to.match(/total +\$62\.80/)
      .and.not.include('discount  ');
    expect(xml).to.match(/discount +-€5\.88\ntax 19% +€10\.05\ntotal +€62\.97\nThank you\.\n10% off from 50 euros\./);
    expect(receipt(yaml)).to.equal(receipt(xml));
    expect(yaml).to.include('Checkout.taxPercent = 19  (beans.yaml:5, over 0 from class Checkout)');
  });
});
