import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import axe from 'axe-core';
import { chromium } from 'playwright-core';
import { adminToken } from '../support/server.js';

/** The installed Chromium. It can resolve no name, so it reaches nothing but loopback. */
export function launchBrowser() {
  const executablePath = process.env.CHROMIUM ?? '/usr/bin/chromium';
  const advice = 'Install it with "apt-get install chromium", or name another in CHROMIUM.';
  assert.ok(existsSync(executablePath), `There is no Chromium at ${executablePath}. ${advice}`);
  return chromium.launch({
    executablePath,
    args: [
      '--disable-background-networking',
      '--disable-component-update',
      '--no-proxy-server',
      '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
    ],
  });
}

/** One tab on the console. `faults` gathers what no page may ever cause. */
export class Tab {
  readonly faults = [];
  /** Other addresses that the page may ask for. */
  readonly allowed = [];
  private readonly unanswered = new Set();

  constructor(
    readonly page,
    readonly url,
  ) {
    page.setDefaultTimeout(20_000);
    page.on('pageerror', (error) => this.faults.push(error.stack));
    page.on('console', (message) => {
      const isRefusal = message.text().startsWith('Failed to load resource');
      if (message.type() === 'error' && !isRefusal) this.faults.push(message.text());
    });
    page.on('request', (request) => {
      const target = request.url();
      const isAllowed = [url, ...this.allowed].some((start) => target.startsWith(start));
      if (!isAllowed || target.includes(adminToken)) this.faults.push(target);
      if (!target.includes('/api/v1/events')) this.unanswered.add(request);
    });
    for (const end of ['requestfinished', 'requestfailed'])
      page.on(end, (request) => this.unanswered.delete(request));
  }

  static async open(browser, url, options = {}) {
    const context = await browser.newContext({
      viewport: { width: 1440, height: 860 },
      permissions: ['clipboard-read', 'clipboard-write'],
      ...options,
    });
    return new Tab(await context.newPage(), url);
  }

  visit(address) {
    return this.page.goto(`${this.url}/#/${address}`);
  }

  async signIn(token = adminToken) {
    await this.page.getByLabel('Token').fill(token);
    await this.press('Sign in');
  }

  button(name, within = this.page) {
    return within.getByRole('button', { name, exact: true });
  }

  press(name, within?) {
    return this.button(name, within).click();
  }

  get dialog() {
    return this.page.getByRole('dialog');
  }

  sees(text, within = this.page) {
    return within.getByText(text).first().waitFor();
  }

  /** A cell of the grid, by a text in its row and the place of its column. */
  cell(rowText, place) {
    const row = this.page.locator('.tabulator-row', { hasText: rowText });
    return row.locator(`[tabulator-field="column${place}"]`);
  }

  /** Waits until the cell shows exactly this text. */
  cellShows(rowText, place, text) {
    return this.cell(rowText, place).getByText(text, { exact: true }).waitFor();
  }

  async type(cell, text) {
    await cell.click();
    await this.page.keyboard.type(text);
    await this.page.keyboard.press('Enter');
  }

  async paste(cell, text) {
    await cell.click();
    await this.page.evaluate((copied) => navigator.clipboard.writeText(copied), text);
    await this.page.keyboard.press('Control+v');
  }

  async save(message = '') {
    await this.page.getByLabel('Message').fill(message);
    await this.press('Save');
    await this.sees(/^Saved \d+ change/);
    await this.press('Dismiss');
  }

  /** Waits until the page has all that it asked for. */
  async settles() {
    for (let quiet = 0; quiet < 3; quiet = this.unanswered.size === 0 ? quiet + 1 : 0)
      await this.page.waitForTimeout(100);
    await this.page.locator('.loading').first().waitFor({ state: 'detached' });
  }

  /** What axe-core finds serious or critical, in either theme. */
  async barriers() {
    const { page } = this;
    // The content policy does not apply to what the browser's debugger evaluates.
    if (!(await page.evaluate('"axe" in window'))) await page.evaluate(axe.source);
    const found = [];
    for (const theme of ['dark', 'light']) {
      await page.emulateMedia({ colorScheme: theme });
      await page.locator(`html[data-theme=${theme}]`).waitFor();
      const violations = await page.evaluate(
        'axe.run({ preload: false, resultTypes: ["violations"] }).then((all) => all.violations)',
      );
      for (const { id, impact, nodes } of violations) {
        if (impact !== 'serious' && impact !== 'critical') continue;
        found.push(
          `${id} (${theme}, ${nodes.length}×) ${nodes[0].html} ${nodes[0].failureSummary}`,
        );
      }
    }
    return found;
  }

  /** At a width of 390 px, the parts of the page that are cut off or make it scroll sideways. */
  async overflowOnPhone() {
    const { page } = this;
    const size = page.viewportSize();
    await page.setViewportSize({ width: 390, height: 800 });
    await this.settles();
    const found = await page
      .locator('html, main, .card, dialog')
      .evaluateAll((parts) =>
        parts
          .filter((part) => part.scrollWidth > part.clientWidth + 1)
          .map((part) => `${part.scrollWidth} px wide: ${part.cloneNode().outerHTML}`),
      );
    await page.setViewportSize(size);
    return found;
  }

  async isUsable() {
    assert.deepEqual([...(await this.barriers()), ...(await this.overflowOnPhone())], []);
  }

  async close() {
    await this.page.context().close();
    assert.deepEqual(this.faults, []);
  }
}
