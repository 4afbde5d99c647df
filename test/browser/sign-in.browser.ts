import assert from 'node:assert/strict';
import { manages, reads, writes } from '../support/access.js';
import { freePort } from '../support/free-port.js';
import { TestProvider } from '../support/oidc-provider.js';
import { ciid, startServer } from '../support/server.js';
import { Tab, launchBrowser } from './browser.js';

const hosts = 'grids/trait:host?layers=manual&where.os=deb';
const os = 1;

describe('Signing in to the console at a provider', function () {
  this.timeout(120_000);
  let browser, provider, server, tab, page, tokens;

  before(async () => {
    const port = await freePort();
    provider = await TestProvider.start({
      redirectUris: [`http://127.0.0.1:${port}/`],
      accessSeconds: 12,
    });
    server = await startServer({
      port,
      oidcIssuer: provider.issuer,
      oidcScope: 'api',
      webhookAllow: '127.0.0.1',
    });
    await server.post('apply', {
      layers: [{ id: 'manual' }],
      roles: [
        { id: 'editor', permissions: writes('manual') },
        { id: 'manager', permissions: [...manages, ...reads('manual')] },
      ],
      traits: [
        {
          id: 'host',
          attributes: [
            { identifier: 'hostname', type: 'text', id: true },
            { identifier: 'os', type: 'text' },
          ],
        },
      ],
    });
    await server.set('manual', { [ciid(1)]: { hostname: 'web1', os: 'debian' } });
    browser = await launchBrowser();
  });

  after(async () => {
    provider.close();
    await Promise.all([browser.close(), server.close()]);
  });

  beforeEach(async () => {
    tab = await Tab.open(browser, server.url);
    tab.allowed.push(provider.issuer);
    page = tab.page;
    tokens = new Set();
    page.on('request', (request) => {
      const { authorization } = request.headers();
      if (authorization) tokens.add(authorization.slice('Bearer '.length));
    });
    await tab.visit(hosts);
  });

  afterEach(() => {
    provider.isDown = false;
    return tab.close();
  });

  const leaveForProvider = () => page.getByRole('button', { name: /^Sign in with 127/ }).click();

  async function logIn(login, at = page) {
    await at.locator('[name=login]').fill(login);
    await at.getByRole('button', { name: 'Sign in' }).click();
  }

  async function signIn(roles, name = 'ada') {
    const subject = provider.addAccount(roles, { preferred_username: name });
    await leaveForProvider();
    await logIn(subject);
    await page.getByRole('navigation', { name: 'Pages' }).waitFor();
    return subject;
  }

  it('leads back to the address, outlasts its first token, and signs out at the provider', async () => {
    await tab.button('Use a token').waitFor();
    assert.deepEqual(await tab.barriers(), []);
    const asked = page.waitForRequest(/\/auth\?/);
    await signIn(['editor']);
    const request = new URL((await asked).url()).searchParams;
    assert.deepEqual(
      ['response_type', 'code_challenge_method', 'scope'].map((name) => request.get(name)),
      ['code', 'S256', 'openid api'],
    );
    await tab.cellShows('web1', os, 'debian');
    assert.equal(page.url(), `${server.url}/#/${hosts}`);

    const [first] = tokens;
    while ((await server.as(first).send('GET', 'whoami')).status !== 401)
      await page.waitForTimeout(500);
    await page.reload();
    await tab.type(tab.cell('web1', os), 'debian 13');
    await tab.save();
    assert.equal((await server.get('changesets?limit=1')).items[0].actor, 'ada');

    const revoked = page.waitForResponse(/\/revocation$/);
    await tab.press('Sign out');
    assert.equal((await revoked).status(), 200);
    await page.waitForURL(/\/session\/end/);
    await tab.press('Sign out');
    await tab.button('Use a token').waitFor();
    assert.deepEqual(await page.evaluate(() => Object.keys(sessionStorage)), []);
    await leaveForProvider();
    await page.locator('[name=login]').waitFor();
  });

  it('keeps unsaved edits when the provider ends the session', async () => {
    const subject = await signIn(['editor']);
    await tab.type(tab.cell('web1', os), 'debian 14');
    const account = provider.accounts.get(subject);
    provider.accounts.delete(subject);
    await page.context().clearCookies();
    await page.getByText(/You were signed out.*has ended/).waitFor({ timeout: 40_000 });

    provider.accounts.set(subject, account);
    const [popup] = await Promise.all([page.waitForEvent('popup'), leaveForProvider()]);
    await logIn(subject, popup);
    await tab.cellShows('web1', os, 'debian 14');
    await tab.save();
    const { entity } = await server.get(`entities/host/${ciid(1)}?layers=manual`);
    assert.equal(entity.os, 'debian 14');
  });

  it('says why the provider refused, and lets a token in while it is down', async () => {
    await leaveForProvider();
    await logIn('nobody');
    await tab.sees('There is no such account.');
    assert.equal(page.url(), `${server.url}/#/${hosts}`);

    await page.goto(`${server.url}/?code=made-up&state=made-up`);
    await tab.sees('did not succeed');

    provider.isDown = true;
    await tab.visit(hosts);
    await page.reload();
    await leaveForProvider();
    await tab.sees('does not answer');
    // The browser reports the failed request as one that CORS does not allow.
    tab.faults.splice(0, Infinity, ...tab.faults.filter((fault) => !fault.includes('CORS')));
    await tab.press('Use a token');
    await tab.signIn();
    await tab.cellShows('web1', 0, 'web1');
  });

  it('saves a webhook with a token that outlasts the sign-in', async () => {
    const { token } = await server.post('tokens', { name: 'deliveries', roles: ['manager'] });
    await signIn(['manager']);
    await page.getByRole('link', { name: 'Webhooks' }).click();
    await tab.press('New webhook…');
    await page.getByLabel('Id', { exact: true }).fill('chat');
    await page.getByLabel('URL').fill(`${server.url}/health`);
    assert.ok(await tab.button('Save').isDisabled());
    await page.getByLabel('Token to read with').fill(token);
    await tab.press('Save');
    await tab.sees('as deliveries may read them');
  });
});
