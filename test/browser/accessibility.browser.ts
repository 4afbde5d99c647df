import assert from 'node:assert/strict';
import { openDemo } from '../../src/cli/demo/demo.js';
import { sections } from '../../src/console/text/sections.js';
import { startServer } from '../support/server.js';
import { Tab, launchBrowser } from './browser.js';

/** The pages of the sections that have several, or that need an id. Any other is opened as it is. */
const pagesOf = {
  activity: () => ['activity', 'activity/20'],
  charts: () =>
    ['counts', 'spans', 'trend'].map((show) => `charts/host?by=os&filter=cpu>32&show=${show}`),
  cis: ({ host }) => [`cis/${host}`],
  diff: () => ['diff?from=10'],
  grids: () => ['grids/trait:host', 'grids/trait:host?at=20'],
  merge: ({ duplicates }) => [`merge/${duplicates}`],
  model: () =>
    ['layers', 'traits/host', 'generators', 'grids', 'predicates'].map((kind) => `model/${kind}`),
  quality: () => ['conflicts', 'duplicates', 'stale', 'invalid'].map((kind) => `quality/${kind}`),
  search: () => ['search?q=web'],
};

describe('Every page of the console', function () {
  this.timeout(600_000);
  let browser, server, tab, examples;

  before(async () => {
    [browser, server] = await Promise.all([launchBrowser(), startServer({}, openDemo)]);
    const { items } = await server.get('entities/host?layers=manual,discovery,inventory&limit=1');
    const [{ ciids }] = (await server.get('quality/duplicates')).items;
    examples = { host: items[0].ciid, duplicates: ciids.join() };
    tab = await Tab.open(browser, server.url);
  });

  after(async () => {
    await tab.close().finally(() => Promise.all([browser.close(), server.close()]));
  });

  it('is accessible before signing in', async () => {
    await tab.visit('');
    await tab.page.getByLabel('Token').waitFor();
    assert.deepEqual(await tab.barriers(), []);
    await tab.signIn();
    await tab.page.getByRole('navigation', { name: 'Pages' }).waitFor();
  });

  for (const section of sections) {
    it(`is accessible in both themes, and fits a phone: /${section}`, async () => {
      const faults = [];
      for (const address of pagesOf[section]?.(examples) ?? [section]) {
        await tab.visit(address);
        await tab.settles();
        // An error in place of the page would pass unchecked.
        assert.deepEqual(await tab.page.getByRole('alert').allTextContents(), [], address);
        const found = [...(await tab.barriers()), ...(await tab.overflowOnPhone())];
        faults.push(...found.map((fault) => `${address}: ${fault}`));
      }
      assert.deepEqual(faults, []);
    });
  }

  it('keeps the navigation behind a button on a phone', async () => {
    const { page } = tab;
    await page.setViewportSize({ width: 390, height: 800 });
    await tab.visit('');
    assert.ok((await page.getByRole('main').boundingBox()).height > 640);
    await tab.press('Menu');
    assert.deepEqual(await tab.barriers(), []);
    await page.getByRole('link', { name: 'Compare' }).click();
    await page.getByRole('heading', { name: 'Compare' }).waitFor();
    assert.ok(await page.getByRole('navigation', { name: 'Pages' }).isHidden());
  });
});
