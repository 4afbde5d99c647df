import assert from 'node:assert/strict';
import { setTimeout } from 'node:timers/promises';
import { ciid } from '../../support/server.js';
import { patienceMs } from './deployment.js';

const text = (identifier, more = {}) => ({ identifier, type: 'text', required: true, ...more });

/** One for each full node. Both report the same machines. */
export const sources = ['facts0', 'facts1'];
export const layers = 'layers=manual,discovery';
export const model = {
  layers: [{ id: 'manual' }, { id: 'discovery' }],
  traits: [
    // Without a data ID, so that a write which is applied twice leaves two entities.
    { id: 'note', attributes: [text('text')] },
    { id: 'host', attributes: [text('host', { id: true })] },
    { id: 'file', attributes: [text('path', { id: true }), text('scan')] },
  ],
  views: [{ id: 'all', layers: ['manual', 'discovery'], traits: ['note', 'host', 'file'] }],
};
export const notes = `entities/note?${layers}`;
export const filesInScan = 200;

/** Over the 1 MiB of one append, so it is staged. */
function scan(label) {
  const attribute = (name, value) => ({ name, value: { type: 'Text', values: [value] } });
  const cis = Array.from({ length: filesInScan }, (_, number) => ({
    tempID: `${number}`,
    idMethod: { type: 'ByData', attributes: ['path'] },
    attributes: [
      attribute('path', `/etc/${number}`),
      attribute('scan', label),
      attribute('content', `${label} ${number}`.padEnd(7000, '.')),
    ],
  }));
  return JSON.stringify({ cis, relations: [] });
}

/** Gives undefined if the connection broke. Any other failure is the test's. */
const unlessBroken = (sending) =>
  sending.catch((error) => assert.ok(/fetch failed|terminated/.test(error.message), error.stack));

/** The clients. Each write has a label as its message, and what it was told is kept by that label. */
export class Load {
  /** Label to receipt. */
  readonly acknowledged = new Map();
  /** The labels of writes that were told that nothing was written. */
  readonly refused = new Set();
  /** Position to the number of notes that a read showed there. */
  readonly seen = new Map();
  /** How often each kind of 503 was given. */
  readonly failures = {};
  /** How many machines each source has reported. */
  readonly reported = sources.map(() => 0);
  slowest = { ms: 0 };
  private readonly tasks = [];
  private isOver = false;
  private count = 0;

  constructor(private readonly deployment) {}

  start() {
    for (const home of [0, 1]) {
      let hosts = 0;
      this.repeat(() => this.note(home, { hasKey: true }));
      this.repeat(() => this.note(home, { hasKey: false }));
      // Both nodes are asked for the same data IDs.
      this.repeat(() => {
        const path = `entities/host?${layers}&writeLayer=manual`;
        return this.write('host', home, path, () => ({ host: `web${hosts++}` }));
      });
      this.repeat(() => this.pair(home));
      this.repeat(() => this.report(home));
      this.repeat(() => this.look(this.deployment.full[home]));
    }
    this.repeat(() => this.look(this.deployment.reader));
  }

  async stop() {
    this.isOver = true;
    await Promise.all(this.tasks);
  }

  note(home, options) {
    return this.write('note', home, `${notes}&writeLayer=manual`, (text) => ({ text }), options);
  }

  ingest(home) {
    return this.write('scan', home, 'ingest/genericJSON/data?writeLayerID=discovery', scan);
  }

  private report(home) {
    const name = `vm${this.reported[home]++}`;
    const facts = (label) => ({
      ansible_facts: {
        ansible_hostname: name,
        ansible_product_serial: `SN-${name}`,
        ansible_kernel: label,
      },
    });
    return this.write('run', home, `sources/${sources[home]}/runs?partial=true`, facts);
  }

  private pair(home) {
    const set = (value, number) => ({ op: 'set', ci: ciid(number), name: 'pair', value });
    const body = (label) => ({ layer: 'manual', changes: [set(label, 1), set(label, 2)] });
    return this.write('pair', home, 'changesets?layers=manual', body, { hasKey: false });
  }

  private async look(node) {
    const answer = await unlessBroken(node.send('GET', `${notes}&limit=1`));
    // A reader is only eventually consistent, and knows no view before the first projection.
    if (node === this.deployment.reader) return assert.notEqual(answer?.status, 500, answer?.text);
    if (!answer) return;
    assert.equal(answer.status, 200, answer.text);
    const { position, total } = answer.body;
    assert.equal(this.seen.get(position) ?? total, total, `the notes at ${position}`);
    this.seen.set(position, total);
  }

  /** With a key it is repeated until it is answered, on each node in turn unless it `stays`. */
  private async write(kind, home, path, bodyOf, { hasKey = true, stays = false } = {}) {
    const label = `${kind}-${++this.count}`;
    const [body, headers] = [bodyOf(label), hasKey ? { 'Idempotency-Key': label } : {}];
    const deadline = Date.now() + patienceMs;
    for (let index = home; ; index = stays ? home : 1 - index) {
      const node = this.deployment.full[index];
      const sent = Date.now();
      const answer = await unlessBroken(
        node.send('POST', `${path}&message=${label}`, body, headers),
      );
      const ms = Date.now() - sent;
      if (ms > this.slowest.ms) this.slowest = { ms, label };
      if (answer?.status < 300) return void this.acknowledged.set(label, answer.body);
      if (answer?.status === 409 && kind === 'host') return void this.refused.add(label);
      if (answer) {
        assert.equal(answer.status, 503, `${label}: ${answer.text}`);
        const { code } = answer.body;
        this.failures[code] = (this.failures[code] ?? 0) + 1;
        if (!hasKey && code !== 'log.outcome-unknown') this.refused.add(label);
      }
      if (!hasKey) return;
      assert.ok(Date.now() < deadline, `${label} is never taken: ${answer?.text}`);
      await setTimeout(200);
    }
  }

  private repeat(act) {
    const task = async () => {
      for (; !this.isOver; await setTimeout(300)) await act();
    };
    this.tasks.push(task());
  }
}
