import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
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
      if (!target.startsWith(url) || target.includes(adminToken)) this.faults.push(target);
    });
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

  async close() {
    await this.page.context().close();
    assert.deepEqual(this.faults, []);
  }
}
