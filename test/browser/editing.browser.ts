import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { ciid, startServer } from '../support/server.js';
import { Tab, launchBrowser } from './browser.js';

const [owner, cpu, health, seen, rack] = [1, 2, 3, 4, 5];
const [web1, web2, web3, r1, r2] = [1, 2, 3, 4, 5].map((n) => ciid(n));
const layers = 'layers=manual,scan';
const markup = '<img src=x onerror=alert(1)>';

const model = {
  layers: [{ id: 'manual' }, { id: 'scan' }],
  roles: [{ id: 'reader', permissions: ['ok.layer.scan#read', 'ok.layer.manual#read'] }],
  traits: [
    {
      id: 'host',
      attributes: [
        { identifier: 'hostname', type: 'text', id: true },
        { identifier: 'owner', type: 'text' },
        { identifier: 'cpu', type: 'integer', min: 1 },
        {
          identifier: 'health',
          type: 'text',
          oneOf: ['ok', 'critical'],
          colors: { ok: 'green', critical: 'red' },
        },
        { identifier: 'seen', type: 'datetime' },
      ],
      relations: [
        {
          identifier: 'rack',
          predicate: 'in_rack',
          direction: 'out',
          max: 1,
          traitHints: ['rack'],
        },
      ],
    },
    { id: 'rack', attributes: [{ identifier: 'code', type: 'text', id: true }] },
  ],
};

describe('Editing in the console', function () {
  this.timeout(180_000);
  let browser, server, tab, page;

  const host = async (id) => (await server.get(`entities/host/${id}?${layers}`)).entity;
  const keys = async (...pressed) => {
    for (const key of pressed) await page.keyboard.press(key);
  };
  const saved = async () => {
    await tab.sees(/^Saved \d+ change/);
    await tab.button('Dismiss').dispatchEvent('click');
  };
  const confirm = async (opener, verb, shown?) => {
    await tab.press(opener);
    if (shown) await tab.sees(shown, tab.dialog);
    await tab.press(verb, tab.dialog);
    await saved();
  };
  const openGrid = async () => {
    await tab.visit(`grids/trait:host?${layers}`);
    await tab.cellShows('web1', owner, 'platform-team');
  };
  const openCi = (id, more = '') => tab.visit(`cis/${id}?${layers}${more}`);
  const focused = () =>
    page.evaluate(() => document.activeElement.ariaLabel ?? document.activeElement.textContent);
  const tabTo = async (pattern) => {
    for (let steps = 0; !pattern.test(await focused()); steps++) {
      assert.ok(steps < 80, `Tab never reaches ${pattern}.`);
      await keys('Tab');
    }
  };

  before(async () => (browser = await launchBrowser()));
  after(() => browser?.close());
  beforeEach(async () => {
    server = await startServer();
    await server.post('apply', model);
    await server.set('scan', {
      [web1]: {
        hostname: 'web1',
        owner: 'platform-team',
        cpu: 4,
        health: 'critical',
        seen: { type: 'datetime', value: '2028-09-01T00:00:00Z' },
      },
      [web2]: { hostname: 'web2', cpu: 8, health: 'ok' },
      [web3]: { hostname: 'web3' },
      [r1]: { __name: 'Rack one', code: 'R1' },
      [r2]: { __name: `Rack two ${markup}`, code: 'R2' },
    });
    await server.relate('scan', web1, 'in_rack', r1);
    tab = await Tab.open(browser, server.url, { timezoneId: 'Asia/Tokyo' });
    page = tab.page;
    await tab.visit(`cis/${web1}?${layers}`);
    await tab.signIn();
    await page.getByRole('heading', { name: 'web1' }).waitFor();
  });
  afterEach(() => tab.close().finally(() => server.close()));

  it('overrides, hides and gives back a value, and shows what people saw', async () => {
    await tab.press('Edit owner');
    await page.getByLabel('Value of owner').fill('ops-team');
    await openGrid();
    await openCi(web1);
    assert.equal(await page.getByLabel('Value of owner').inputValue(), 'ops-team');
    await tab.isUsable();
    await tab.press('Save');
    await saved();
    assert.equal((await host(web1)).owner, 'ops-team');
    await tab.sees('platform-team → ops-team', page.getByLabel('History'));

    await tab.visit(`activity?${layers}`);
    await tab.press('Revert…');
    await tab.sees('ops-team → platform-team', tab.dialog);
    await tab.sees('web1', tab.dialog);
    await tab.isUsable();
    await tab.press('Cancel');

    await openCi(web1);
    await confirm('Hide owner', 'Hide', 'ops-team → [not set]');
    assert.equal((await host(web1)).owner, null);
    await confirm('Give owner back', 'Give back', 'platform-team');
    assert.equal((await host(web1)).owner, 'platform-team');

    await tab.press('Add');
    await page.getByLabel('Name', { exact: true }).fill('watts');
    await page.getByLabel('Type', { exact: true }).selectOption('double');
    await page.getByLabel('Value', { exact: true }).fill('5');
    await tab.press('Save');
    await saved();
    assert.equal((await server.get(`cis/${web1}?${layers}`)).attributes.watts.type, 'double');
  });

  it("keeps a refused edit, and asks before it overwrites somebody else's", async () => {
    await tab.press('Edit cpu');
    await page.getByLabel('Value of cpu').fill('0');
    await keys('Enter');
    await page.getByRole('alert').waitFor();
    await page.getByLabel('Value of cpu').fill('6');
    await server.set('manual', { [web1]: { cpu: 5 } });
    await tab.sees('Somebody else has changed it meanwhile, to 5.');
    await tab.press('Overwrite theirs');
    await saved();
    assert.equal((await host(web1)).cpu, 6);
  });

  it('links and unlinks on the page, and lists and exports an impact with every edge', async () => {
    await confirm('Unlink Rack one', 'Unlink');
    assert.deepEqual((await host(web1)).rack, []);
    await confirm('Give the link to Rack one back', 'Give back');
    await tab.press('Link…');
    await page.keyboard.type('two');
    await page.getByRole('option', { name: `Rack two ${markup}` }).click();
    await tab.press('Link');
    await saved();
    assert.deepEqual((await host(web1)).rack, [r2]);

    await server.relate('scan', web2, 'in_rack', r2);
    await server.relate('scan', web2, 'needs', web1);
    await server.set('scan', { [web2]: { __name: '=1+1' } });
    await openCi(r2, '&graph=in');
    await page.getByRole('img', { name: '2 related CIs, with 3 relations' }).waitFor();
    await page.getByText('As a list').click();
    await tab.isUsable();
    const download = page.waitForEvent('download');
    await tab.press('Export as CSV');
    const text = readFileSync(await (await download).path(), 'utf8');
    assert.deepEqual(text.trim().split('\r\n').slice(1), [
      `web1,1,in_rack,Rack two ${markup},${web1}`,
      `'=1+1,1,in_rack,Rack two ${markup},${web2}`,
    ]);
  });

  it('edits, links and saves by keyboard alone', async () => {
    await tabTo(/^Edit cpu/);
    await keys('Enter');
    await page.getByLabel('Value of cpu').waitFor();
    await keys('1', '6', 'Enter');
    await saved();
    await tabTo(/^host$/);
    await keys('Enter');
    await tab.cellShows('web1', cpu, '16');

    await tabTo(/^Cells/);
    await keys('ArrowRight', 'ArrowDown', 'Shift+ArrowDown', 'o', 'p', 's', 'Enter');
    await tab.cellShows('web3', owner, 'ops');
    await keys('ArrowUp', 'ArrowUp', 'ArrowDown', ...Array(4).fill('ArrowRight'), 't', 'w', 'o');
    await page.getByRole('option', { name: 'Rack two', selected: true }).waitFor();
    await keys('Enter', 'ArrowUp', 'Shift+ArrowDown', 'Control+d');
    await tab.cellShows('web3', rack, `Rack two ${markup}`);
    await keys('Escape');
    assert.equal(await focused(), 'Save');
    await keys('F6');
    assert.match(await focused(), /^Cells/);
    await keys('Tab');
    assert.equal(await focused(), 'Open the CI');
    await keys('Shift+Tab', 'ArrowLeft', 'ArrowLeft', 'ArrowLeft', '2', 'Control+s');
    await saved();
    const stored = await Promise.all([web2, web3].map(host));
    assert.deepEqual(
      stored.map((each) => [each.owner, each.cpu, each.rack]),
      [
        ['ops', 2, [r2]],
        ['ops', null, [r2]],
      ],
    );
  });

  it('shows local times and coloured choices, and hides and picks in the grid', async () => {
    await openGrid();
    await tab.cellShows('web1', seen, '1 Sept 2028, 09:00');
    assert.equal(
      await tab.cell('web1', health).locator('.badge').getAttribute('data-color'),
      'red',
    );
    const onOwner = async (command, verb) => {
      await tab.cell('web1', owner).click();
      await page.getByLabel('Change the selected cells').selectOption(command);
      await tab.press(verb, tab.dialog);
      await saved();
    };
    await onOwner('Hide…', 'Hide');
    await tab.cellShows('web1', owner, '[not set]');
    await onOwner('Give back to the layer below…', 'Give back');
    await tab.cellShows('web1', owner, 'platform-team');

    await tab.type(tab.cell('web2', seen), '2029-01-01 09:30');
    await tab.cell('web1', rack).dblclick();
    await page.getByRole('option', { name: 'Rack two' }).click();
    await tab.isUsable();
    await tab.save();
    assert.deepEqual((await host(web1)).rack, [r2]);
    assert.equal((await host(web2)).seen, '2029-01-01T00:30:00.000000Z');
  });

  it('calls a save unknown when its answer is lost, and repeats it with the same key', async () => {
    await openGrid();
    const sent = [];
    await page.route('**/rows?*', async (route) => {
      if (route.request().method() !== 'PATCH') return route.continue();
      if (sent.push(route.request().headers()['idempotency-key']) > 1) return route.continue();
      await route.fetch();
      await route.abort();
    });
    const before = await server.head();
    await tab.type(tab.cell('web1', cpu), '6');
    await tab.press('Save');
    await tab.sees('It is unknown whether this was saved.');
    assert.equal(await page.getByText('Nothing was saved').count(), 0);
    await tab.type(tab.cell('web1', cpu), '7');
    await tab.save('Reworded');
    await tab.button('Discard').waitFor({ state: 'detached' });
    assert.deepEqual([sent.length, new Set(sent).size, sent[1]], [3, 2, sent[0]]);
    assert.deepEqual([await server.head(), (await host(web1)).cpu], [before + 2, 7]);
  });

  it('offers the migration for a new type or name, and links a generator on its form', async () => {
    await tab.visit(`model/traits/host?${layers}`);
    await page.getByRole('combobox', { name: 'Type' }).nth(cpu).selectOption('double');
    await page.getByLabel('Attribute name').nth(owner).fill('team');
    await tab.sees('2 stored values converted to double');
    await tab.sees('1 stored value moved to team');
    await page.getByRole('button', { name: 'More' }).nth(health).click();
    await page.getByLabel('Colour of ok').selectOption('blue');
    await tab.isUsable();
    await tab.press('Save and migrate');
    await saved();
    const { attributes } = await server.get(`cis/${web1}?${layers}`);
    assert.deepEqual([attributes.cpu.type, attributes.team.value], ['double', 'platform-team']);
    assert.equal((await host(web1)).owner, 'platform-team');
    assert.equal((await server.get('traits/host')).attributes[health].colors.ok, 'blue');

    await tab.visit(`model/generators/+?${layers}`);
    await page.getByRole('textbox', { name: 'Id', exact: true }).fill('loud');
    await page.getByLabel('Attribute that it computes').fill('loud');
    await page.getByLabel('Scriban script').fill('attributes.hostname | string.upcase');
    await tab.sees('WEB1');
    await tab.isUsable();
    await tab.save();
    const { loud } = (await server.get(`cis/${web1}?${layers}`)).attributes;
    assert.deepEqual([loud.value, loud.layer], ['WEB1', 'manual']);
  });

  it('offers a reader nothing that would be refused', async () => {
    const offered = page.getByRole('button', {
      name: /^(Archive|Delete|Edit|Hide|Add|Link|Unlink)/,
    });
    await tab.button('Archive…').waitFor();
    const { token } = await server.post('tokens', { name: 'ada', roles: ['reader'] });
    await Promise.all([page.waitForEvent('load'), tab.press('Sign out')]);
    await tab.signIn(token);
    await openCi(web1);
    await tab.sees('platform-team');
    assert.equal(await offered.count(), 0);
  });
});
