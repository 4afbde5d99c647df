import assert from 'node:assert/strict';
import { atLeast, eventually } from '../nodes.js';
import { patienceMs } from './deployment.js';
import { filesInScan, layers, notes, sources } from './load.js';

const stream = (node, path) => node.get(path, { accept: 'application/x-ndjson' });
const list = async (node, path) =>
  (await stream(node, path))
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));

/** Once the load has stopped. Gives the number of changesets. */
export async function checkAll(deployment, load, receiver) {
  // This one has seen no fault: it reads what is left after all elections and scavenges.
  const fresh = await deployment.serve([]);
  const nodes = [fresh, ...deployment.full];
  const changesets = (await list(fresh, 'changesets')).reverse();
  const head = changesets.length;
  for (const node of nodes) await eventually(() => node.get('/health', atLeast(head)), patienceMs);
  checkReceipts(changesets, load);
  await checkContent(fresh, changesets, load);
  await checkMachines(fresh, load);
  await checkAgreement(nodes, head, deployment.reader);
  await eventually(() => assert.equal(Math.max(...receiver.positions), head), patienceMs);
  checkDeliveries(changesets, receiver);
  return head;
}

function checkReceipts(changesets, { acknowledged, refused }) {
  const stored = new Map();
  for (const [index, changeset] of changesets.entries()) {
    const { position, message } = changeset;
    assert.equal(position, index + 1);
    assert.ok(!message || !stored.has(message), `${message} was applied twice`);
    assert.ok(!refused.has(message), `${message} was refused, but is stored`);
    stored.set(message, changeset);
  }
  for (const [label, { position, changeset, changes }] of acknowledged) {
    const found = stored.get(label);
    const told = [label, position, changeset, changes];
    assert.deepEqual([label, found?.position, found?.id, found?.changes], told);
  }
}

async function checkContent(node, changesets, { seen }) {
  const ofKind = (kind) => changesets.filter(({ message }) => message?.startsWith(`${kind}-`));
  const values = async (trait, identifier, query = '') =>
    (await list(node, `entities/${trait}?${layers}${query}`)).map(
      ({ entity }) => entity[identifier],
    );

  const written = ofKind('note');
  const labels = written.map(({ message }) => message);
  assert.deepEqual((await values('note', 'text')).sort(), labels.sort());
  for (const [position, total] of seen) {
    const before = written.filter((note) => note.position <= position);
    assert.equal(total, before.length, `${notes} as it was read at ${position}`);
  }

  const hosts = await values('host', 'host');
  assert.equal(hosts.length, ofKind('host').length);
  assert.equal(new Set(hosts).size, hosts.length, 'no data ID is doubled');

  for (const { message, changes } of ofKind('pair')) assert.equal(changes, 2, message);
  for (const { message, position } of ofKind('scan')) {
    const scans = await values('file', 'scan', `&at=${position}`);
    assert.deepEqual(scans, Array(filesInScan).fill(message));
  }
}

async function checkMachines(node, { reported }) {
  const count = async (some) => (await node.get(`entities/machine?layers=${some}&limit=1`)).total;
  assert.deepEqual(await Promise.all(sources.map(count)), reported);
  assert.equal(await count(sources.join()), Math.max(...reported), 'no machine is doubled');
}

async function checkAgreement(nodes, head, reader) {
  async function agree(path) {
    const [first, ...others] = await Promise.all(nodes.map((node) => stream(node, path)));
    for (const other of others) assert.ok(other === first, `The nodes differ in ${path}`);
    return first;
  }
  await agree('changesets');
  for (let at = 2; at <= head; at++)
    await agree(`diff?${layers},${sources}&from=${at - 1}&to=${at}`);
  for (const trait of ['note', 'host', 'file']) {
    const path = `entities/${trait}?${layers}`;
    const expected = await agree(path);
    const same = async () =>
      assert.ok((await stream(reader, path)) === expected, `The reader differs in ${path}`);
    await eventually(same, patienceMs);
  }
}

/** A message may be repeated, with the id that it had. */
function checkDeliveries(changesets, { accepted }) {
  const firsts = [...new Map(accepted.map(({ id, data }) => [id, data])).values()];
  const positions = firsts.map(({ position }) => position);
  assert.deepEqual(
    positions,
    positions.toSorted((a, b) => a - b),
  );
  const events = new Map();
  for (const { position, events: some } of firsts)
    events.set(position, (events.get(position) ?? 0) + some.length);
  for (const { position, changes, message } of changesets) {
    if (message) assert.equal(events.get(position), changes, `the delivery of ${message}`);
  }
}
