import assert from 'node:assert/strict';
import { ciid } from '../support/server.js';

const layer = 'scan';
const names = ['a', 'b', 'c'];

const countAt = async (server, at, filter) =>
  (await server.get(`cis?layers=${layer}&at=${at}&limit=1&filter=${encodeURIComponent(filter)}`))
    .total;

/** Sets three attributes on each of its CIs to 1, then to 2, and so on, a changeset each time. */
export class Counter {
  readonly receipts = [];
  private sent = 0;
  private acknowledged = 0;

  constructor(
    private readonly number,
    private readonly size,
  ) {}

  get changes() {
    return this.size * names.length;
  }

  async write(server) {
    const value = ++this.sent;
    const changes = Array.from({ length: this.size }, (_, n) =>
      ciid(this.number * 1e6 + n),
    ).flatMap((ci) =>
      names.map((name) => ({ op: 'set', ci, name: `${name}${this.number}`, value })),
    );
    const answer = await server.send('POST', `changesets?message=${this.changes}`, {
      layer,
      changes,
    });
    if (answer.status < 300) {
      this.acknowledged = value;
      this.receipts.push({ ...answer.body, value });
    }
    return answer;
  }

  /** Writes until the server is gone or refuses, and gives the refusal. */
  async run(server) {
    for (;;) {
      const answer = await this.write(server).catch(() => undefined);
      if (!answer || answer.status >= 300) return answer;
    }
  }

  /** A write without a receipt may be there or not, but only as a whole. */
  async check(server) {
    const count = (filter) => countAt(server, 'now', filter);
    const [a, b, c] = names.map((name) => `${name}${this.number}`);
    if (this.acknowledged === 0 && (await count(`${a} != NULL OR ${c} != NULL`)) === 0) return;
    const { attributes } = await server.get(`cis/${ciid(this.number * 1e6)}?layers=${layer}`);
    const { value } = attributes[a];
    assert.ok(
      value >= this.acknowledged,
      `Write ${this.acknowledged} is lost: ${value} is stored.`,
    );
    assert.equal(await count(`${a} = ${value} AND ${b} = ${value} AND ${c} = ${value}`), this.size);
  }

  /** The first write, the last and some between must read as they were acknowledged. */
  async checkPast(server, random) {
    const { receipts } = this;
    if (receipts.length === 0) return;
    for (const { position, value } of [
      receipts[0],
      receipts.at(-1),
      random.pick(receipts),
      random.pick(receipts),
    ]) {
      const filter = names.map((name) => `${name}${this.number} = ${value}`).join(' AND ');
      assert.equal(
        await countAt(server, position, filter),
        this.size,
        `Position ${position} has changed.`,
      );
    }
  }
}

export const createLayer = (server) => server.put(`layers/${layer}`, {});

/** Fails unless the server holds every acknowledged write, and every other wholly or not at all. */
export async function checkAll(server, counters) {
  const lines = await server.get('changesets', { accept: 'application/x-ndjson' });
  const log = lines.trim().split('\n').map(JSON.parse).reverse();
  for (const [index, { position, message, changes }] of log.entries()) {
    assert.equal(position, index + 1);
    if (message) assert.equal(changes, Number(message), `Changeset ${position} is torn.`);
  }
  for (const counter of counters) {
    for (const { position, changeset } of counter.receipts)
      assert.equal(log[position - 1]?.id, changeset, `Changeset ${position} is lost.`);
    await counter.check(server);
  }
}
