import { once } from 'node:events';
import { connect } from 'node:net';
import { ciidOf, layers } from '../support/estate.js';
import { httpRequest } from '../support/load.js';
import { median, ms, percentile, report } from '../support/measure.js';
import type { Setting } from '../support/setting.js';

const subscriberCount = 200;
const rounds = 300;

/** A delivery is timed from the sending of its write, so it includes the commit. */
export async function subscribers(setting: Setting): Promise<void> {
  const { strata } = await setting.reference();
  let value = 2_000_000;
  const write = () =>
    strata.time('POST', 'changesets', {
      layer: 'l0',
      changes: [{ op: 'set', ci: ciidOf(value % 1000), name: 'ram', value: value++ }],
    });
  const alone: number[] = [];
  for (let round = 0; round < rounds; round++) alone.push(await write());

  let deliver = (): void => undefined;
  const sockets = await Promise.all(
    Array.from({ length: subscriberCount }, async (_, index) => {
      const socket = connect({ host: '127.0.0.1', port: strata.port, noDelay: true });
      socket.write(httpRequest('GET', index % 2 ? 'events' : `entities/host/events?${layers}`));
      await once(socket, 'data');
      return socket.on('data', (chunk) => chunk.includes('"events"') && deliver());
    }),
  );
  const deliveries: number[] = [];
  for (let round = -50; round < rounds; round++) {
    const start = performance.now();
    let waiting = subscriberCount;
    const delivered = new Promise<void>((done) => {
      deliver = () => {
        if (round >= 0) deliveries.push(performance.now() - start);
        if (--waiting === 0) done();
      };
    });
    await Promise.all([write(), delivered]);
  }
  for (const socket of sockets) socket.destroy();
  const [p99, single] = [percentile(deliveries, 0.99), median(alone)];
  report(
    `Write to delivery, ${subscriberCount} subscribers, p99`,
    `${ms(p99)} (median ${ms(median(deliveries))})`,
    `one write ${ms(single)}`,
    p99 / single,
    { atMost: 10 },
  );
}
