import assert from 'node:assert/strict';
import { clientWith, reads, writes } from '../support/access.js';
import { ciid, startServer } from '../support/server.js';
import { Tab, launchBrowser } from './browser.js';

const markup = '<img src=x onerror="document.title=1">';
const layers = 'layers=manual,scan';

describe('Sources and data quality in the console', function () {
  this.timeout(300_000);
  let browser, server, tab, page;

  before(async () => {
    [browser, server] = await Promise.all([launchBrowser(), startServer()]);
    await server.post('apply', {
      layers: [{ id: 'manual' }, { id: 'scan' }],
      traits: [
        {
          id: 'host',
          attributes: [
            { identifier: 'hostname', type: 'text', id: true },
            { identifier: 'cpu', type: 'integer' },
          ],
        },
      ],
    });
    await server.set('scan', {
      [ciid(1)]: { hostname: 'web1', os: 'debian', cpu: 4, serial: 'CZ1234567' },
      [ciid(3)]: { hostname: 'db1', cpu: 'many' },
      [ciid(4)]: { hostname: 'mq1', serial: 'CZ7654321' },
      [ciid(5)]: { hostname: 'mq2', serial: 'CZ7654321' },
    });
    await server.set('manual', {
      [ciid(1)]: { os: markup },
      [ciid(2)]: { hostname: 'spare', serial: 'CZ1234567', note: 'cracked' },
    });
  });
  after(() => Promise.all([browser.close(), server.close()]));

  afterEach(() => tab.close());

  async function open(address, token?) {
    tab = await Tab.open(browser, server.url);
    page = tab.page;
    await tab.visit(address);
    await tab.signIn(token);
  }

  const choose = (kind) => page.getByRole('link', { name: new RegExp(`^${kind} `) }).click();
  const valueOf = async (number, name) =>
    (await server.get(`cis/${ciid(number)}?${layers}`)).attributes[name].value;

  async function confirm(verb) {
    await tab.press(verb, tab.dialog);
    await tab.dialog.waitFor({ state: 'detached' });
  }

  it('offers only the mends that the user may make', async () => {
    const editor = await clientWith(server, [...writes('manual'), ...reads('scan')]);
    await open(`quality?${layers}`, editor.token);
    await tab.sees(markup);
    const offered = async () => {
      await tab.settles();
      const buttons = page.getByRole('main').getByRole('button');
      return buttons.evaluateAll((all) => all.map((each) => each.ariaLabel ?? each.textContent));
    };
    assert.deepEqual(await offered(), ['Keep… the os of web1 in scan']);
    await tab.visit(`merge/${ciid(1)},${ciid(2)}?${layers}`);
    await page.getByLabel('web1 stays').check();
    await tab.button('Merge…').waitFor();
    // The other way round, it would take data out of the layer scan.
    await page.getByLabel('spare stays').check();
    assert.deepEqual(await offered(), []);
  });

  it('mends a conflict and an invalid value, merges two CIs and keeps two apart', async () => {
    await open(`quality?${layers}`);
    await tab.press('Keep… the os of web1 in scan');
    await confirm('Keep');
    await tab.sees('The layers agree');
    assert.equal(await valueOf(1, 'os'), 'debian');

    await choose('Invalid');
    await tab.press('Correct… the cpu of db1');
    await tab.dialog.getByLabel('Value').fill('8');
    await confirm('Save');
    await tab.sees('Every value can be read');
    assert.equal(await valueOf(3, 'cpu'), 8);

    await choose('Duplicates');
    await tab.press('Not the same…', page.getByRole('row', { name: /mq1/ }));
    await confirm('Keep them apart');
    await page.getByRole('row', { name: /mq1/ }).waitFor({ state: 'detached' });
    await page.getByRole('link', { name: 'Side by side' }).click();
    await page.getByLabel('web1 stays').check();
    const outcome = (name) => page.getByRole('row', { name }).locator('.outcome').textContent();
    const promised = [await outcome(/^hostname/), await outcome(/^note/)];
    await tab.press('Merge…');
    await confirm('Merge');
    await tab.sees('No CIs look alike');
    assert.deepEqual(promised, ['spare', 'cracked']);
    assert.deepEqual([await valueOf(1, 'hostname'), await valueOf(1, 'note')], promised);
    assert.equal((await server.get(`cis/${ciid(2)}?${layers}`)).ciid, ciid(1));
  });

  it('makes a source, shows its run with the warnings, and archives what goes stale', async () => {
    await open('sources');
    await tab.press('New source…');
    await tab.dialog.getByLabel('Id', { exact: true }).fill('facts');
    await tab.dialog.getByLabel('is stale after').fill('1s');
    await confirm('Save');
    await tab.sees('It has not run yet');

    const file = (name, text) => ({ name, mimeType: 'text/plain', buffer: Buffer.from(text) });
    const facts = { ansible_facts: { ansible_hostname: 'lab1', ansible_distribution: 'Debian' } };
    await page
      .locator('[type=file]')
      .setInputFiles([file('lab1', JSON.stringify(facts)), file('broken', '{"ansible_')]);
    await tab.sees('1 created', tab.dialog);
    await confirm('Run');
    const runs = page.getByRole('region', { name: 'Runs of facts' });
    await tab.sees('1 created', runs);
    await tab.sees('broken', runs);
    await tab.press('Dismiss');

    while ((await server.get('quality')).stale === 0) await page.waitForTimeout(100);
    await page.getByRole('link', { name: 'Quality' }).click();
    await choose('Stale');
    await tab.press('Archive… lab1');
    await confirm('Archive');
    await tab.sees('No CI is stale');
    assert.equal((await server.get('cis?layers=facts&status=archived')).total, 1);
  });
});
