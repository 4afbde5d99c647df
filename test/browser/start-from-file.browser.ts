import assert from 'node:assert/strict';
import { startServer } from '../support/server.js';
import { Tab, launchBrowser } from './browser.js';

const servers = Array.from({ length: 30 }, (_, n) => [
  `srv-${n + 1}`,
  `10.0.0.${n + 1}`,
  `R${(n % 3) + 1}`,
  4 * ((n % 4) + 1),
  `2028-09-${String(n + 1).padStart(2, '0')}`,
  `team ${n % 7}`,
  n === 0 ? '<img src=x onerror=alert(1)>' : `note ${n}`,
]);
const headers = ['Hostname', 'IP Address', 'Rack', 'CPUs', 'Warranty', 'Crew', '"Notes, free"'];
const fileOf = (name, text) => ({ name, mimeType: 'text/plain', buffer: Buffer.from(text) });
const csv = (rows) => fileOf('servers.csv', [headers, ...rows].join('\n'));

describe('Starting from a file in the console', function () {
  this.timeout(180_000);
  let browser, server, tab, page;
  const choose = (file) => page.getByLabel('File to start from').setInputFiles(file);
  const entities = async (trait, more = '') =>
    (await server.get(`entities/${trait}?layers=manual,imported${more}`)).items.map(
      ({ entity }) => entity,
    );

  before(async () => (browser = await launchBrowser()));
  after(() => browser?.close());
  beforeEach(async () => {
    server = await startServer();
    tab = await Tab.open(browser, server.url);
    page = tab.page;
    await tab.visit('');
    await tab.signIn();
    await tab.sees('Drop a spreadsheet');
  });
  afterEach(() => tab.close().finally(() => server.close()));

  it('takes 30 servers to linked racks in at most 8 actions', async () => {
    await tab.isUsable();
    await page.evaluate(() => {
      const counted = Object.assign(globalThis, { actions: 0 });
      for (const type of ['pointerdown', 'keydown', 'change'])
        addEventListener(type, () => counted.actions++, { capture: true });
    });
    const chooser = page.waitForEvent('filechooser');
    await tab.press('Choose a file');
    await (await chooser).setFiles(csv(servers));
    await tab.sees('Rack links to rack: 3 new, 0 known.');
    await tab.sees('<img src=x');
    assert.equal(await server.head(), 0);
    await tab.isUsable();
    await tab.press('Import 30 rows');
    await tab.cellShows('srv-10', 0, 'srv-10');
    const actions = await page.evaluate('actions');
    assert.ok(actions <= 8, `It took ${actions} actions.`);
    assert.equal(actions, 3);

    const stored = await entities('server', '&expand=rack&sort=hostname');
    assert.deepEqual(
      stored.map(({ hostname, ip_address, rack }) => [hostname, ip_address, rack[0].entity.name]),
      servers.map((row) => row.slice(0, 3)),
    );
    assert.equal((await entities('rack')).length, 3);
    await tab.cellShows('srv-10', 3, '10 Sept 2028');

    // An edit lies above the file, so the file's next version leaves it alone.
    await tab.type(tab.cell('srv-10', 2), '64');
    await tab.save();
    await tab.visit('start');
    await choose(csv([...servers, ['srv-31', '10.0.0.31', 'R4', 2, '2029-01-01', 'team 1', 'x']]));
    await tab.sees('30 unchanged');
    await tab.press('Import 31 rows');
    await tab.sees('31 rows', page.locator('.page-head'));
    await tab.cellShows('srv-10', 2, '64');
  });

  it('takes corrections, and leaves nothing behind if the file is refused', async () => {
    await choose(csv(servers));
    await page.getByLabel('Each row is a').fill('Big Box');
    await page.getByLabel('What Crew becomes').selectOption('A link');
    await page.getByLabel('What Rack becomes').selectOption('A value');
    await page.getByLabel('What Notes, free becomes').selectOption('Left out');
    await page.getByLabel('Name of IP Address').fill('ip');
    await page.getByLabel('Type of Warranty').selectOption('Whole number');
    await tab.sees('Crew links to crew: 7 new');
    await page.getByLabel('IP Address identifies a row').check();
    await page.getByLabel('Hostname identifies a row').uncheck();
    await tab.press('Import 30 rows');
    await tab.sees('2028-09-01', page.getByRole('alert'));
    const { items } = await server.get('traits');
    assert.deepEqual(
      items.filter(({ source }) => source !== 'core'),
      [],
    );

    await page.getByLabel('Type of Warranty').selectOption('Text');
    await tab.press('Import 30 rows');
    await tab.sees('30 rows', page.locator('.page-head'));
    const [{ crew, ...first }] = await entities('big_box', '&expand=crew&sort=hostname');
    assert.equal(crew[0].entity.name, 'team 0');
    assert.deepEqual(first, {
      hostname: 'srv-1',
      ip: '10.0.0.1',
      rack: 'R1',
      cpus: 4,
      warranty: '2028-09-01',
    });
    const { attributes } = await server.get('traits/big_box');
    assert.deepEqual(
      attributes.filter(({ id }) => id).map(({ identifier }) => identifier),
      ['ip'],
    );
  });

  it('detects a discovery file, and shows on a CI where it came from', async () => {
    await choose(fileOf('other.json', '{"some": "thing"}'));
    await tab.sees('No known tool wrote this');
    await tab.press('Choose another file');
    const facts = (name) =>
      fileOf(name, JSON.stringify({ ansible_hostname: name, ansible_distribution: 'Debian' }));
    await choose([facts('web1'), facts('web2')]);
    await tab.sees('web1, web2', page.getByLabel('Found by ansible'));
    assert.equal(await server.head(), 0);
    await tab.isUsable();
    // In the page, since an intercepted request comes without the files of its body.
    await page.evaluate(() => {
      const { fetch } = globalThis;
      globalThis.fetch = async (request) => {
        const response = await fetch(request);
        if (!(request as Request).url.includes('/runs?')) return response;
        globalThis.fetch = fetch;
        throw new TypeError('The answer is lost.');
      };
    });
    await tab.press('Import 2 records');
    await tab.sees('It is unknown whether this was saved.');
    await tab.press('Import 2 records');
    await tab.sees('2 rows');
    assert.equal((await server.get('sources/ansible/runs')).total, 1);

    await tab.visit('start');
    await choose(facts('web1'));
    await tab.sees('0 new machines, 1 known, 0 removed.');
    await tab.press('Import 1 record');
    await tab.sees('2 rows');
    await page.locator('.tabulator-row', { hasText: 'web1' }).getByTitle('Open the CI').click();
    await tab.sees('Last seen', page.getByLabel('Sources'));
    await tab.sees('It made this CI');
  });
});
