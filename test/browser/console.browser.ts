import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { ciid, startServer } from '../support/server.js';
import { Tab, launchBrowser } from './browser.js';

const script = '<script>document.title="run"</script><img src=x onerror="document.title=1">';
const [hostname, os, cpu, note] = [0, 1, 2, 3];
const hosts = 'grids/trait:host?layers=manual,scan';

const model = {
  layers: [{ id: 'manual' }, { id: 'scan', generators: ['fqdn'] }],
  generators: [{ id: 'fqdn', attributeName: 'fqdn', template: 'attributes.hostname + ".test"' }],
  roles: [{ id: 'reader', permissions: ['ok.layer.scan#read'] }],
  traits: [
    {
      id: 'host',
      attributes: [
        { identifier: 'hostname', type: 'text', id: true },
        { identifier: 'os', type: 'text' },
        { identifier: 'cpu', type: 'integer', min: 1 },
        { identifier: 'note', type: 'text' },
      ],
    },
    { id: 'rack', attributes: [{ identifier: 'units', type: 'integer', required: true }] },
  ],
};

describe('The console', function () {
  this.timeout(120_000);
  let browser, server, tab, page;

  const entity = async (name) => {
    const filter = encodeURIComponent(`hostname = '${name}'`);
    return (await server.get(`entities/host?layers=manual,scan&filter=${filter}`)).items[0]?.entity;
  };

  before(async () => (browser = await launchBrowser()));
  after(() => browser?.close());

  beforeEach(async () => {
    server = await startServer();
    await server.post('apply', model);
    await server.set('scan', {
      [ciid(1)]: { __name: 'web1', hostname: 'web1', os: 'debian', cpu: 4 },
      [ciid(2)]: { __name: 'web2', hostname: 'web2', os: 'alpine', cpu: 16 },
    });
    tab = await Tab.open(browser, server.url);
    page = tab.page;
    await tab.visit(hosts);
    await tab.signIn();
    await tab.cellShows('web1', os, 'debian');
  });

  afterEach(async () => {
    await tab.close().finally(() => server.close());
  });

  it('saves a cell, shows the old value in the past, and reverts the change', async () => {
    await tab.type(tab.cell('web1', os), 'ubuntu');
    assert.equal((await entity('web1')).os, 'debian');
    await tab.save('Reinstalled');
    const [{ position, message }] = (await server.get('changesets')).items;
    assert.deepEqual([message, (await entity('web1')).os], ['Reinstalled', 'ubuntu']);

    await page.getByRole('slider', { name: 'Moment' }).press('ArrowLeft');
    await tab.cellShows('web1', os, 'debian');
    await tab.sees('Past · read-only');
    await page.waitForURL(new RegExp(`at=${position - 1}`));
    await tab.type(tab.cell('web1', os), 'x');
    await tab.sees('The past is read-only.', page.locator('.toast'));
    await tab.press('Back to now');
    await tab.cellShows('web1', os, 'ubuntu');

    await page.getByRole('link', { name: 'Activity' }).click();
    await tab.press('Revert…');
    await tab.sees('ubuntu', tab.dialog);
    assert.equal(await server.head(), position);
    await tab.press('Revert', tab.dialog);
    await tab.sees(`Revert changeset ${position}`, page.getByLabel('Changesets'));
    assert.equal((await entity('web1')).os, 'debian');
  });

  it('imports a CSV after a preview, and exports the filtered rows', async () => {
    const buffer = Buffer.from('hostname;cpu\nweb1;8\ndb1;32\n');
    await page
      .getByLabel('File to import')
      .setInputFiles({ name: 'h.csv', mimeType: 'text/csv', buffer });
    await tab.sees('1 new', tab.dialog);
    assert.equal(await entity('db1'), undefined);
    await tab.press('Import', tab.dialog);
    await tab.cellShows('db1', cpu, '32');
    await tab.cellShows('web1', cpu, '8');

    await page.getByLabel('Filter cpu').fill('> 8');
    await tab.sees('2 rows');
    await tab.press('cpu');
    await page.locator('.tabulator-row').first().getByText('web2').waitFor();
    const download = page.waitForEvent('download');
    await page.getByLabel('Export').selectOption('CSV, with commas');
    const lines = readFileSync(await (await download).path(), 'utf8')
      .trim()
      .split(/\r?\n/);
    assert.deepEqual(lines.slice(1), ['web2,alpine,16,', 'db1,,32,']);
  });

  it('shows markup in values, names, headings and messages as text, and sanitises Twig', async () => {
    const template =
      '<b onclick="x()">{{ value.hostname }}</b>{{ value.note|raw }}<a href="javascript:x()">go</a>';
    const fields = ['hostname', 'note'].map((field) => ({ key: 'simpleField', config: { field } }));
    const config = {
      advancedColumns: fields,
      transformers: [{ key: 'twigOperator', config: { template } }],
    };
    const columns = [
      { key: 'hostname' },
      { key: 'note', columnDescription: script },
      { key: 'badge', type: 'dataobject.advanced', config },
    ];
    const configuration = { trait: 'host', readLayerset: ['scan'], columns };
    await server.put('grids/notes', { speakingName: script, configuration });
    const message = `?message=${encodeURIComponent(script)}`;
    await server.set('scan', { [ciid(1)]: { note: script, __name: script, [script]: 1 } }, message);

    await tab.visit('grids/notes?layers=scan');
    await tab.cellShows('web1', 1, script);
    await tab.sees(script, page.locator('.heading'));
    assert.equal(
      await tab.cell('web1', 2).locator('.cell').innerHTML(),
      '<b>web1</b><a target="_blank" rel="noopener noreferrer">go</a>',
    );
    await tab.visit('search?layers=scan');
    await tab.sees('2 CIs');
    // Chromium reports the handlers while DOMPurify parses them, in a document that runs nothing.
    for (const fault of tab.faults.splice(0)) assert.match(fault, /inline event handler violates/);
    for (const address of [`cis/${ciid(1)}`, 'activity', 'diff', 'search', '']) {
      await tab.visit(`${address}?layers=scan&from=2`);
      await tab.sees(script, page.getByRole('main'));
      assert.equal(await page.locator('body script, body img').count(), 0);
    }
  });

  it('tells an unset cell from an empty text', async () => {
    await tab.cellShows('web1', note, '[not set]');
    await tab.cell('web1', note).dblclick();
    await page.keyboard.press('Enter');
    assert.equal(await tab.button('Save').count(), 0);

    await tab.cell('web1', note).click();
    await page.getByLabel('Change the selected cells').selectOption('Set to empty text');
    await tab.save();
    assert.equal((await entity('web1')).note, '');
    await tab.cellShows('web1', note, '""');
    await tab.cell('web1', note).click();
    await page.keyboard.press('Delete');
    await tab.save();
    assert.equal((await entity('web1')).note, null);
  });

  it('takes the keyboard, the clipboard and new rows, and saves them as one changeset', async () => {
    const before = await server.head();
    await tab.paste(tab.cell('web2', hostname), 'web2\trhel\t9007199254740993\nweb3\taix\t2\n');
    await tab.cellShows('web3', os, 'aix');
    await tab.press('New row');
    for (const text of ['web4', 'sles']) {
      await page.keyboard.type(text);
      await page.keyboard.press('Tab');
    }
    await tab.type(tab.cell('web1', note), 'taken back');
    await page.keyboard.press('Control+z');
    await tab.save();
    assert.equal(await server.head(), before + 1);
    assert.equal((await entity('web2')).cpu, 9007199254740993n);
    assert.deepEqual(await entity('web4'), { hostname: 'web4', os: 'sles', cpu: null, note: null });
    assert.equal((await entity('web1')).note, null);

    await page.locator('.tabulator-row').first().getByText('web1').waitFor();
    await tab.cell('web2', os).click();
    await page.keyboard.press('Shift+ArrowRight');
    await page.keyboard.press('Control+c');
    assert.equal(
      await page.evaluate(() => navigator.clipboard.readText()),
      'rhel\t9007199254740993\n',
    );
  });

  it('puts errors and conflicts on their cells', async () => {
    const marked = (pattern) => tab.cell('web1', cpu).getByTitle(pattern).waitFor();
    await tab.type(tab.cell('web1', cpu), 'many');
    await marked(/not a whole number/);
    await tab.type(tab.cell('web1', cpu), '0');
    await tab.press('Save');
    await marked(/1/);
    await tab.sees('Nothing was saved.');

    await tab.type(tab.cell('web1', cpu), '6');
    await server.set('manual', { [ciid(1)]: { cpu: 5 } });
    await tab.press('Save');
    await marked(/Somebody else has set it to 5/);
    await tab.press('Overwrite theirs');
    await tab.sees('Saved 1 change');
    assert.equal((await entity('web1')).cpu, 6);
  });

  it('follows the layerset and the writes of others, and says why a cell is read-only', async () => {
    await server.set('manual', { [ciid(1)]: { os: 'rhel' } });
    await tab.cellShows('web1', os, 'rhel');
    await page.getByLabel('Write layer').selectOption('scan');
    await tab
      .cell('web1', os)
      .getByTitle(/higher layer "manual"/)
      .waitFor();
    await tab.press('Move scan up');
    await tab.cellShows('web1', os, 'debian');
    await page.waitForURL(/layers=scan,manual/);
    await page.getByRole('checkbox', { name: 'scan' }).uncheck();
    await tab.sees('No CI has the trait host');
  });

  it('shows a CI with what its values hide, and moves it through its life cycle', async () => {
    await server.set('manual', { [ciid(1)]: { os: 'rhel' } });
    await server.relate('scan', ciid(2), 'needs', ciid(1));
    await page.getByLabel('Search all CIs').fill('rhel');
    await page.keyboard.press('Enter');
    await page.getByRole('link', { name: 'web1' }).click();
    await tab.sees('debian', page.locator('.hidden-entry'));
    await page
      .getByRole('img', { name: 'web1 and 1 related CI' })
      .locator('canvas')
      .first()
      .waitFor();
    await page.getByLabel('Why is a trait missing?').selectOption('rack');
    await tab.sees('units', page.getByLabel('Why it is not a rack'));
    await tab.press('Archive…');
    await tab.press('Archive', tab.dialog);
    await tab.button('Restore…').waitFor();
    assert.equal((await server.get(`cis/${ciid(1)}?layers=scan`)).status, 'archived');
  });

  it('edits the model, with previews', async () => {
    await tab.visit('model/traits/host?layers=manual,scan');
    await page.getByLabel('Required').nth(note).check();
    await tab.sees('0 CIs would gain it and 2 would lose it');

    await tab.visit('model/generators/fqdn?layers=manual,scan');
    await tab.sees('web2.test');
    await page.getByLabel('Scriban script').fill('attributes.cpu * 2');
    await tab.sees('32', page.getByLabel('Preview'));
    await tab.save();
    assert.equal((await server.get('generators/fqdn')).template, 'attributes.cpu * 2');

    await tab.visit('model/grids/+?layers=manual,scan');
    await page.getByRole('textbox', { name: 'Id', exact: true }).fill('names');
    await page.getByRole('combobox', { name: 'Rows have the trait' }).selectOption('host');
    await page.getByRole('textbox', { name: 'Layerset' }).fill('manual, scan');
    await tab.save();
    await page.getByRole('link', { name: 'Open the grid' }).click();
    await tab.cellShows('web2', 0, 'web2');
  });

  it('refuses a wrong token, shows a reader only their layers, and signs out a revoked one', async () => {
    const { id, token } = await server.post('tokens', { name: 'ada', roles: ['reader'] });
    await tab.visit('grids/trait:host?layers=scan');
    await Promise.all([page.waitForEvent('load'), tab.press('Sign out')]);
    await tab.signIn('wrong');
    await page.getByRole('alert').waitFor();
    await tab.signIn(token);
    await tab.cellShows('web1', os, 'debian');
    assert.ok(await tab.button('New row').isDisabled());
    assert.equal(await page.getByLabel('Layerset').getByRole('checkbox').count(), 1);
    await server.delete(`tokens/${id}`);
    await tab.sees('You were signed out.');
  });

  it('leaves the focus where the user puts it', async () => {
    const hasFocus = (box) => box.evaluate((element) => element === document.activeElement);
    const filter = page.getByLabel('Filter os');
    await filter.fill('nothing');
    await tab.sees('No row passes the filters.');
    await filter.fill('deb');
    await tab.cellShows('web1', os, 'debian');
    assert.ok(await hasFocus(filter));

    await tab.type(tab.cell('web1', cpu), '2');
    await tab.cell('web1', note).click();
    await page.keyboard.type('still open');
    await page.getByLabel('Message').click();
    await tab.sees('2 unsaved edits');
    assert.ok(await hasFocus(page.getByLabel('Message')));
  });

  it('leads from an empty server to its first row', async () => {
    await tab.close().finally(() => server.close());
    server = await startServer();
    tab = await Tab.open(browser, server.url);
    page = tab.page;
    await tab.visit('');
    await tab.signIn();
    const define = async (link, id) => {
      await page.getByRole('link', { name: link }).click();
      await page.getByRole('textbox', { name: 'Id', exact: true }).fill(id);
      await tab.save();
    };
    await define('Create the first layer', 'notes');
    await page.getByRole('link', { name: 'Overview' }).click();
    await define('Define one', 'thing');
    await page.getByRole('link', { name: 'Open the grid' }).click();
    await tab.press('New row');
    await tab.type(tab.cell('new', 0), 'first');
    await tab.save();
    const { items } = await server.get('entities/thing?layers=notes');
    assert.deepEqual(items[0].entity, { name: 'first' });
  });

  it('fetches only the rows that it scrolls to', async () => {
    const many = Array.from({ length: 5000 }, (_, n) => [ciid(n + 10), { hostname: `x${n}` }]);
    await server.set('scan', Object.fromEntries(many));
    await tab.sees('5,002 rows');
    const pages = [];
    page.on('request', (request) => pages.push(request.postDataJSON()?.filters.page));
    await page.locator('.tabulator-tableholder').evaluate((holder) => holder.scrollTo(0, 1e6));
    await tab.cellShows('x4999', hostname, 'x4999');
    assert.deepEqual(pages.filter(Boolean), [25, 26]);
    assert.ok((await page.locator('.tabulator-row').count()) < 100);
  });
});
