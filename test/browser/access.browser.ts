import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Webhook } from 'standardwebhooks';
import { clientWith, reads } from '../support/access.js';
import { ciid, startServer } from '../support/server.js';
import { Tab, launchBrowser } from './browser.js';

const markup = '<img src=x onerror="document.title=1">';

describe('Roles, tokens and webhooks in the console', function () {
  this.timeout(120_000);
  let browser, server, tab, page;

  before(async () => {
    [browser, server] = await Promise.all([
      launchBrowser(),
      startServer({ webhookAllow: '127.0.0.1' }),
    ]);
    await server.post('apply', { layers: [{ id: 'manual' }, { id: 'scan' }] });
  });
  after(() => Promise.all([browser.close(), server.close()]));

  beforeEach(async () => {
    tab = await Tab.open(browser, server.url);
    page = tab.page;
    await tab.visit('');
  });
  afterEach(() => tab.close());

  const fill = (label, text) => tab.dialog.getByLabel(label, { exact: true }).fill(text);

  async function confirm(verb) {
    await tab.press(verb, tab.dialog);
    await tab.dialog.waitFor({ state: 'detached' });
  }

  async function assertUsable() {
    assert.deepEqual([...(await tab.barriers()), ...(await tab.overflowOnPhone())], []);
  }

  it('makes a role and a token that work, narrows the one and revokes the other', async () => {
    await tab.signIn();
    await page.getByRole('link', { name: 'Access' }).click();
    await tab.press('New role…');
    await fill('Id', 'scanner');
    await tab.dialog.getByLabel('write scan').check();
    await assertUsable();
    await confirm('Save');

    await tab.button('Edit… the role scanner').waitFor();
    await tab.press('New token…');
    await fill('Holder', markup);
    await fill('Last day, if any', '2099-01-31');
    await tab.dialog.getByLabel('scanner').check();
    await confirm('Issue');
    const holder = server.as(await page.getByLabel('The new token').inputValue());
    const permissions = async () => (await holder.get('whoami')).permissions;
    assert.deepEqual(await permissions(), ['ok.layer.scan#read', 'ok.layer.scan#write']);
    await tab.sees('31 Jan 2099');
    await assertUsable();

    await tab.press('Edit… the role scanner');
    await tab.dialog.getByLabel('write scan').uncheck();
    await confirm('Save');
    assert.deepEqual(await permissions(), ['ok.layer.scan#read']);

    await tab.press(`Revoke… the token of ${markup}`);
    await confirm('Revoke');
    await holder.refused(401, 'GET', 'whoami');
    await page.reload();
    await tab.sees('No token has been issued');
    assert.equal(await page.getByLabel('The new token').count(), 0);
  });

  it('shows a failing webhook on the overview, and pauses, edits and replays it', async () => {
    const received = [];
    let status = 500;
    const receiver = createServer(async (request, response) => {
      const body = Buffer.concat(await request.toArray()).toString();
      if (status === 200) received.push({ body, headers: request.headers, url: request.url });
      response.writeHead(status).end();
    });
    await once(receiver.listen(0, '127.0.0.1'), 'listening');
    const receives = async (count) => {
      while (received.length < count) await page.waitForTimeout(50);
    };
    try {
      await tab.signIn();
      await page.getByRole('link', { name: 'Webhooks' }).click();
      await tab.press('New webhook…');
      await fill('Id', 'chat');
      await fill('URL', `http://127.0.0.1:${(receiver.address() as AddressInfo).port}/in?key=k`);
      await fill('Layers', 'manual');
      const secret = await tab.dialog.getByLabel('Secret').inputValue();
      await assertUsable();
      await confirm('Save');
      const { position } = await server.set('manual', { [ciid(1)]: { os: 'debian' } });
      await tab.sees('1 failing');

      await page.getByRole('link', { name: 'Overview' }).click();
      await tab.sees('The webhook chat is failing');
      await assertUsable();
      await page.getByRole('link', { name: 'The webhook chat is failing' }).click();
      const card = page.getByRole('region', { name: 'chat' });
      await tab.sees('500', card.locator('.error'));
      await assertUsable();

      await tab.press('Pause');
      await tab.sees('paused', card);
      // The form shows the URL without its key, and saving it so must not lose the key.
      await tab.press('Edit…');
      await fill('Layers', 'manual, scan');
      await confirm('Save');
      status = 200;
      await tab.press('Resume');
      await receives(1);
      await tab.sees('active', card);

      await tab.press('Replay…');
      await fill('Post all that follows this changeset', `${position - 1}`);
      await confirm('Replay');
      await receives(2);
      for (const { body, headers, url } of received) {
        const { data } = new Webhook(secret).verify(body, headers) as { data };
        assert.deepEqual([data.position, url], [position, '/in?key=k']);
      }

      await tab.press('Delete… the webhook chat');
      await confirm('Delete');
      await tab.sees('There is no webhook yet');
    } finally {
      receiver.close().closeAllConnections();
    }
  });

  it('offers neither page to a user who does not manage', async () => {
    const reader = await clientWith(server, reads('manual'));
    const refused = [];
    page.on('response', (response) => response.status() === 403 && refused.push(response.url()));
    await tab.signIn(reader.token);
    await page.getByRole('link', { name: 'Overview' }).waitFor();
    assert.equal(await page.getByRole('link', { name: /Access|Webhooks/ }).count(), 0);
    for (const address of ['access', 'webhooks']) {
      await tab.visit(address);
      await tab.sees('This page takes the permission ok.management');
      await tab.settles();
    }
    assert.deepEqual(refused, []);
  });
});
