import assert from 'node:assert/strict';
import { ciid, startServer } from '../support/server.js';
import { Tab, launchBrowser } from './browser.js';

const script = '<img src=x onerror="document.title=1">';
const text = (identifier, more = {}) => ({ identifier, type: 'text', ...more });
const link = (to) => [
  { identifier: to, predicate: `in_${to}`, direction: 'out', traitHints: [to] },
];

describe('Finding and counting in the console', function () {
  this.timeout(120_000);
  let browser, server, tab, page, beforeAlpine;

  before(async () => {
    browser = await launchBrowser();
    server = await startServer();
    await server.post('apply', {
      layers: [{ id: 'scan' }],
      roles: [{ id: 'reader', permissions: ['ok.layer.scan#read'] }],
      traits: [
        { id: 'site', attributes: [text('city', { id: true })] },
        { id: 'rack', attributes: [text('code', { id: true })], relations: link('site') },
        {
          id: 'host',
          attributes: [text('hostname', { id: true }), text('os'), text('note')],
          relations: link('rack'),
        },
      ],
    });
    await server.set('scan', {
      [ciid(1)]: { hostname: 'web1', os: 'debian', note: 'Salle Réseau' },
      [ciid(2)]: { hostname: 'web2', os: 'debian' },
      [ciid(3)]: { hostname: 'db1', os: script },
      [ciid(8)]: { code: 'r1' },
      [ciid(9)]: { city: 'Graz' },
    });
    await server.relate('scan', ciid(1), 'in_rack', ciid(8));
    beforeAlpine = (await server.relate('scan', ciid(8), 'in_site', ciid(9))).position;
    await server.set('scan', { [ciid(2)]: { os: 'alpine' } });
  });
  after(() => Promise.all([browser?.close(), server?.close()]));

  async function open(address, token?) {
    tab = await Tab.open(browser, server.url);
    page = tab.page;
    await tab.visit(`${address}${address.includes('?') ? '&' : '?'}layers=scan`);
    await tab.signIn(token);
  }
  afterEach(() => tab.close());

  const assertUsable = async () => {
    await tab.settles();
    assert.deepEqual([...(await tab.barriers()), ...(await tab.overflowOnPhone())], []);
  };
  const group = (name) => page.locator('.legend').getByRole('link', { name, exact: true });

  it('searches while one types, and shows what matched', async () => {
    await open('');
    await page.getByLabel('Search all CIs').pressSequentially('reseau');
    await page
      .locator('td', { hasText: 'note Salle' })
      .locator('mark', { hasText: 'Réseau' })
      .waitFor();
    await page.getByRole('link', { name: 'web1' }).waitFor();
    await assertUsable();
  });

  it('completes a filter over relations, and saves it with its columns for others', async () => {
    await open('grids/trait:host');
    const filter = page.getByRole('combobox', { name: 'Filter', exact: true });
    await filter.pressSequentially('cit');
    for (const choice of [/^rack\.site\.city/, /^=$/, /^'Graz'$/]) {
      await page
        .getByRole('listbox')
        .getByRole('option')
        .first()
        .filter({ hasText: choice })
        .waitFor();
      await page.keyboard.press('ArrowDown');
      await page.keyboard.press('Enter');
    }
    await tab.sees('1 row');
    await page.getByRole('option', { name: 'AND' }).waitFor();
    assert.deepEqual(await tab.barriers(), []);
    await page.locator('summary', { hasText: 'Columns' }).click();
    await page.getByRole('checkbox', { name: 'os', exact: true }).uncheck();
    await tab.cellShows('web1', 1, 'Salle Réseau');
    await page.keyboard.press('Escape');
    await tab.press('Save view…');
    await tab.dialog.getByLabel('Name').fill(`In Graz ${script}`);
    await tab.press('Save', tab.dialog);
    await page.locator('aside').getByRole('link', { name: 'In Graz' }).waitFor();
    await tab.close();

    const { token } = await server.post('tokens', { name: 'guest', roles: ['reader'] });
    await open('', token);
    await page
      .locator('aside')
      .getByRole('link', { name: `In Graz ${script}` })
      .click();
    await tab.cellShows('web1', 1, 'Salle Réseau');
    await tab.sees('1 row');
    assert.equal(await tab.button('Save view…').count(), 0);
  });

  it('counts by a field, leads from a bar to its rows, and follows the slider on the overview', async () => {
    await open('charts/host');
    await page.getByLabel('Count by').selectOption('os');
    await group(`${script} 1`).waitFor();
    await assertUsable();
    await tab.press('Save or pin…');
    await tab.dialog.getByLabel('Name').fill('Systems');
    await tab.press('Save', tab.dialog);
    await page.getByRole('link', { name: 'Overview' }).click();
    await group('alpine 1').waitFor();
    await tab.visit(`?layers=scan&at=${beforeAlpine}`);
    await group('debian 2').waitFor();
    await assertUsable();
    await page.locator('canvas').click({ position: { x: 300, y: 18 } });
    await tab.sees('2 rows');
    await tab.cellShows('web2', 1, 'debian');
  });

  it('draws a trend, and the spans in which a filter matched', async () => {
    await open('charts/host?by=os');
    await tab.press('Over time');
    await page.getByRole('img', { name: 'Trend of host' }).waitFor();
    await group('debian 1').waitFor();
    await assertUsable();
    await tab.press('When did this match?');
    await page.getByRole('combobox', { name: 'Filter', exact: true }).fill("os = 'debian'");
    await page.keyboard.press('Escape');
    await tab.sees('still', page.getByRole('row', { name: 'web1' }));
    assert.equal(await page.getByRole('row', { name: 'web2' }).locator('time').count(), 2);
    await assertUsable();
    await page.getByRole('link', { name: 'web2' }).click();
    await tab.sees('debian');
  });
});
