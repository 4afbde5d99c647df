import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { pino } from 'pino';
import { routesOf } from '../compatibility/breaking-changes.js';
import { writeSampleHistory } from '../compatibility/sample-history.js';
import { seeded } from '../support/property.js';
import { checkAnswer, startServer } from '../support/server.js';
import { OddRequests } from './odd-requests.js';
import { Random } from './random.js';

const passes = 6;
const { seed: firstSeed, numRuns } = seeded(1);

describe('Every route of the OpenAPI document', () => {
  const receiver = createServer((_, response) => response.end());
  let api;
  before(() => once(receiver.listen(0, '127.0.0.1'), 'listening'));
  afterEach(() => api.close());
  after(() => receiver.close());

  async function statusOf({ method, path, body, headers }) {
    const response = await fetch(api.url + path, {
      method,
      body,
      headers: { ...headers, authorization: `Bearer ${api.token}` },
      redirect: 'manual',
    });
    const isEndless = response.headers.get('content-type')?.includes('event-stream');
    await checkAnswer(
      method,
      response,
      await (isEndless ? response.body.cancel() : response.text()),
    );
    return response.status;
  }

  for (let seed = firstSeed; seed < firstSeed + numRuns; seed++) {
    it(`answers odd requests without a 500, with seed ${seed}`, async () => {
      const logged = [];
      const logger = pino({ level: 'error' }, { write: (line) => logged.push(line.slice(0, 700)) });
      const url = `http://127.0.0.1:${(receiver.address() as AddressInfo).port}/`;
      api = await startServer({ logger, webhookAllow: '127.0.0.1' });
      await writeSampleHistory(api, url);
      const document = await api.get('/docs-json');
      const routes = [...routesOf(document)];
      const random = new Random(seed);
      const requests = new OddRequests(random, document, url);
      // What takes data away comes last, so that the other requests find some.
      const isHarsh = ([route]) => /^DELETE|purge|PUT .*\/(traits|grids|context)\//.test(route);
      const order = [routes.filter((each) => !isHarsh(each)), routes.filter(isHarsh)].flatMap(
        (some) =>
          random.list(passes, passes, () => random.some(some, some.length, some.length)).flat(),
      );
      const faults = [];
      let accepted = 0;
      for (const [route, operation] of [...order, ...routes]) {
        const request = requests.for(route, operation);
        const status = await statusOf(request).catch((error) => String(error.cause ?? error));
        if (Number(status) < 300) accepted++;
        if (Number(status) < 500 && logged.length === 0) continue;
        const shown = JSON.stringify(request).replace(/x{20,}/g, 'x…');
        faults.push(`${status} for ${shown} ${logged.splice(0).join()}`);
      }
      assert.ok(faults.length === 0, faults.join('\n'));
      assert.ok(accepted > order.length / 5, `Only ${accepted} requests got past the checks.`);
      const head = await api.head();
      api = await api.restart();
      assert.equal(await api.head(), head);
    }).timeout(180_000);
  }
});
