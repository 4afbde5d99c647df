// The program behind faults.cluster.ts. It is one of its own so that it can have its own network.
import { setTimeout } from 'node:timers/promises';
import fc from 'fast-check';
import { Receiver, secret } from '../../features/subscriptions/support.js';
import { seeded } from '../../support/property.js';
import { eventually } from '../nodes.js';
import { checkAll } from './checks.js';
import { Deployment, patienceMs } from './deployment.js';
import { cuts, faults } from './faults.js';
import { openFirewall } from './firewall.js';
import { Load, model, sources } from './load.js';

const deployment = new Deployment(openFirewall());
const kinds = Object.entries({ ...faults, ...(deployment.firewall && cuts) });
const rounds = Number(process.env.STRATA_TEST_ROUNDS ?? kinds.length);
const delays = fc.sample(fc.noBias(fc.nat(800)), { ...seeded(), numRuns: rounds });

// Exiting kills every server. The input closes if the suite that started this is gone.
process.stdin.resume().on('end', () => process.exit(1));
void setTimeout((rounds + 3) * patienceMs).then(() => Promise.reject(new Error('It is stuck.')));
process.on('uncaughtException', (error) => {
  for (const node of deployment.full) console.error(`${node.process.stderr.slice(-3000)}\n`);
  console.error(error);
  process.exit(1);
});

await deployment.start();
const receiver = await new Receiver().start();
await eventually(() => deployment.full[0].post('apply', model), patienceMs);
for (const id of sources)
  await eventually(
    () => deployment.full[0].put(`sources/${id}`, { format: 'ansible' }),
    patienceMs,
  );
const webhook = { url: receiver.url, secret };
await eventually(() => deployment.full[1].put('webhooks/all', webhook), patienceMs);

const load = new Load(deployment);
const goesOn = (among = [0, 1]) =>
  Promise.all(among.map((index) => load.note(index, { stays: true })));
load.start();
for (const [round, delayMs] of delays.entries()) {
  const [name, fault] = kinds[round % kinds.length];
  const started = performance.now();
  load.slowest = { ms: 0 };
  const large = load.ingest(round % 2);
  await setTimeout(delayMs);
  await fault(deployment, goesOn);
  await deployment.eventStore.whole();
  await Promise.all([goesOn(), large]);
  const seconds = Math.round((performance.now() - started) / 1000);
  console.log(
    `Round ${round + 1}, ${seconds} s: ${name}. Slowest write: ${JSON.stringify(load.slowest)}. ` +
      `So far ${load.acknowledged.size} acknowledged, and 503s: ${JSON.stringify(load.failures)}`,
  );
}
await load.stop();
const changesets = await checkAll(deployment, load, receiver);
console.log(`${rounds} rounds have passed, with ${changesets} changesets.`);
process.exit(0);
