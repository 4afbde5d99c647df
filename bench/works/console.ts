import { execFileSync } from 'node:child_process';
import { resolve } from 'node:path';
import { type Page, chromium } from 'playwright-core';
import { firstFacts, layers } from '../support/estate.js';
import { median, ms, percentile, progress, report } from '../support/measure.js';
import { token } from '../support/server.js';
import { type Setting, hosts } from '../support/setting.js';

// These run in the page, whose types the benchmark does not have.
const startFrames = `{
  const frames = (window.frames_ = []);
  const note = (now) => window.frames_ === frames && frames.push(now) && requestAnimationFrame(note);
  requestAnimationFrame(note);
}`;
const takeFrames = `{
  const frames = window.frames_;
  window.frames_ = undefined;
  frames.slice(1).map((now, index) => now - frames[index]);
}`;
const scrollBy = (pixels: number) => `(async () => {
  const holder = document.querySelector('.tabulator-tableholder');
  for (let frame = 0; frame < 200; frame++) {
    holder.scrollTop = (holder.scrollTop + ${pixels}) % (holder.scrollHeight - holder.clientHeight);
    await new Promise(requestAnimationFrame);
  }
})()`;

/** The times from each frame to the next while something is done, by its name. */
async function framesOf(page: Page, url: string): Promise<Map<string, number[]>> {
  const frames = new Map<string, number[]>();
  const during = async (work: string, act: () => Promise<unknown>) => {
    await page.evaluate(startFrames);
    await act();
    frames.set(work, await page.evaluate<number[]>(takeFrames));
  };
  await page.goto(`${url}/#/grids/trait:host?${layers}`);
  await page.getByLabel('Token').fill(token);
  await page.keyboard.press('Enter');
  await page.locator('.tabulator-row', { hasText: 'host-' }).first().waitFor();
  await during('scrolling by the wheel', () => page.evaluate(scrollBy(60)));
  await during('dragging the scrollbar', () => page.evaluate(scrollBy(5000)));
  await during('searching while typing', async () => {
    await page.getByLabel('Search all CIs').pressSequentially('team-1 debian', { delay: 200 });
    await page.locator('mark', { hasText: 'debian' }).first().waitFor();
  });
  await during('counts by site, and their trend', async () => {
    await page.goto(`${url}/#/charts/host?${layers}&by=site`);
    await page.getByRole('img', { name: 'Counts of host' }).waitFor();
    await page.getByRole('button', { name: 'Over time' }).click();
    await page.getByRole('img', { name: 'Trend of host' }).waitFor();
    await page.waitForTimeout(300);
  });
  return frames;
}

/** A hundred times the hosts should not make the page's frames longer. */
export async function consolePages(setting: Setting): Promise<void> {
  const bundle = resolve(import.meta.dirname, '../../../scripts/bundle-console.js');
  execFileSync(process.execPath, [bundle, 'build']);
  const browser = await chromium.launch({
    executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium',
    args: ['--no-proxy-server', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
  });
  const measure = async (count: number) => {
    progress(`Opening the console on ${count.toLocaleString('en')} hosts`);
    const strata = await setting.fresh(`console${count}`);
    await strata.load(firstFacts(count), 20_000);
    const page = await browser.newPage({ viewport: { width: 1440, height: 860 } });
    const frames = await framesOf(page, `http://127.0.0.1:${strata.port}`);
    await page.close();
    await strata.stop();
    return frames;
  };
  try {
    const few = await measure(hosts / 100);
    const slow = (times: readonly number[] = []) => percentile(times, 0.95);
    for (const [work, times] of await measure(hosts)) {
      const ours = `p95 ${ms(slow(times))} (median ${ms(median(times))}, longest ${ms(Math.max(...times))})`;
      const against = slow(few.get(work));
      report(`A frame, ${work}`, ours, `1,000 hosts ${ms(against)}`, slow(times) / against);
    }
  } finally {
    await browser.close();
  }
}
