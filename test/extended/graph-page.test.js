import { execSync } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { chromium } from 'playwright-core';
import { AWKWARD_ID, wiredProject } from '../support/wired-project.js';

describe('the graph page, in a browser', () => {
  let browser;
  before(async () => {
    const executablePath = process.env.CHROMIUM ?? execSync('command -v chromium', { encoding: 'utf8' }).trim();
    browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
  });
  after(() => browser?.close());

  async function open({ cli, write, at }) {
    write('graph.html', cli(['graph', '--format', 'html']).stdout);
    const page = await (await browser.newContext({ offline: true })).newPage();
    const complaints = [];
    page.on('pageerror', (error) => complaints.push(error.message));
    page.on('console', (message) => complaints.push(message.text()));
    await page.goto(pathToFileURL(at('graph.html')).href);
    return { page, complaints, drawn: (selector = '.node') => page.locator(`${selector} title`).allTextContents() };
  }

  it('draws the beans apart, marks the overlaid ones, and explains one on a click', async () => {
    const { page, complaints, drawn } = await open(wiredProject());
    expect(await drawn()).to.deep.equal(['Clock', 'Mailer', AWKWARD_ID]);
    expect(await drawn('.node.overlaid')).to.deep.equal(['Mailer', AWKWARD_ID]);
    const [clock, mailer] = await Promise.all([0, 1].map((i) => page.locator('.node').nth(i).boundingBox()));
    expect(mailer.x + mailer.width).to.be.below(clock.x);

    await page.locator('.node').nth(1).click();
    expect(await page.textContent('#explanation'))
      .to.match(/587 +beans\.yaml:3/)
      .and.match(/\.password +\*\*\*/);
    expect([await page.title(), await page.locator('img').count(), complaints]).to.deep.equal(['Beans', 0, []]);
  });

  it('searches, and filters by what overlays changed', async () => {
    const { page } = await open(wiredProject());
    await page.fill('#search', 'clo');
    expect(await page.locator('#list button').allTextContents()).to.deep.equal(['Clock']);
    await page.check('#only-overlaid');
    expect(await page.textContent('#count')).to.equal('0 of 3 beans');
  });

  it("shows one bean's neighbourhood among 1,000", async () => {
    const beans = Array.from({ length: 1000 }, (_, i) => ({
      add: 'Report',
      id: `report${i}`,
      annotations: [{ Named: `r${i}` }],
      fields: { source: i ? [`#{r${i - 1}}`, ...(i % 10 ? [] : ['#{r0}'])] : [] },
    }));
    const { page, complaints, drawn } = await open(wiredProject({ 'beans.yaml': JSON.stringify({ beans }) }));
    expect(await drawn()).to.have.length(60);
    expect(await page.textContent('#caption')).to.include('report0, less 41 neighbours');
    await page.fill('#search', 'report505');
    await page.press('#search', 'Enter');
    expect(await drawn()).to.deep.equal(['report503', 'report504', 'report505', 'report506', 'report507']);
    expect(complaints).to.deep.equal([]);
  });
});
