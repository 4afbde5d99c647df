// Prints what a frame costs while a grid of the reference estate scrolls, for few rows and for many.
import { firstFacts, inBatches, layers, model } from '../../bench/support/estate.js';
import { startServer } from '../support/server.js';
import { Tab, launchBrowser } from './browser.js';

const frames = 300;

/** Runs in the page. Gives the time from each frame to the next. */
async function scroll(holder, { frames, pixels }) {
  const times = [];
  let last = await new Promise(requestAnimationFrame);
  for (let frame = 0; frame < frames; frame++) {
    holder.scrollTop = (holder.scrollTop + pixels) % (holder.scrollHeight - holder.clientHeight);
    const now = await new Promise(requestAnimationFrame);
    times.push(now - last);
    last = now;
  }
  return times.sort((a, b) => a - b);
}

async function measure(browser, hosts) {
  const server = await startServer();
  try {
    await server.post('apply', model);
    for (const facts of inBatches(firstFacts(hosts), 20_000))
      await server.post('changesets', { changes: facts.map((fact) => ({ op: 'set', ...fact })) });
    const tab = await Tab.open(browser, server.url);
    const { page } = tab;
    const devTools = await page.context().newCDPSession(page);
    await devTools.send('Performance.enable', { timeDomain: 'threadTicks' });
    const busyMillis = async () => {
      const { metrics } = await devTools.send('Performance.getMetrics');
      return metrics.find(({ name }) => name === 'TaskDuration').value * 1000;
    };
    await tab.visit(`grids/trait:host?${layers}`);
    const started = performance.now();
    await tab.signIn();
    await tab.sees('host-', page.locator('.tabulator-row'));
    const result = { rows: hosts, 'open ms': Math.round(performance.now() - started) };
    for (const [way, pixels] of Object.entries({ wheel: 60, drag: 5000 })) {
      const before = await busyMillis();
      const times = await page
        .locator('.tabulator-tableholder')
        .evaluate(scroll, { frames, pixels });
      const rounded = (millis) => Number(millis.toFixed(1));
      result[`${way} CPU ms`] = rounded(((await busyMillis()) - before) / frames);
      result[`${way} p50`] = rounded(times[frames * 0.5]);
      result[`${way} p95`] = rounded(times[frames * 0.95]);
    }
    await tab.close();
    return result;
  } finally {
    await server.close();
  }
}

const browser = await launchBrowser();
try {
  console.table([await measure(browser, 1000), await measure(browser, 100_000)]);
} finally {
  await browser.close();
}
