import assert from 'node:assert/strict';
import { mock } from 'node:test';
import { stringifyJson } from '../../src/domain/json.js';
import { jsonPieces } from '../../src/domain/json-pieces.js';
import { memoryGuards, requireMemory } from '../../src/domain/memory.js';
import { Violations } from '../../src/domain/refusal.js';
import { atOnce } from '../../src/domain/work.js';
import { cooperate } from '../../src/platform/cooperate.js';
import { MemoryBudget } from '../../src/platform/memory-budget.js';

const megabyte = 1024 * 1024;

/** A heap of 100 MB, with its contents in megabytes. */
function heapWith(given) {
  const heap = { live: 0, cached: 0, garbage: 0, collections: 0, ...given };
  const budget = new MemoryBudget(undefined, undefined, {
    limit: 100 * megabyte,
    used: () => ({ inside: (heap.live + heap.cached + heap.garbage) * megabyte, outside: 0 }),
    collect: () => Object.assign(heap, { garbage: 0, collections: heap.collections + 1 }),
  });
  budget.addCache({
    get bytes() {
      return heap.cached * megabyte;
    },
    shrinkTo(bytes) {
      heap.garbage += heap.cached - bytes / megabyte;
      heap.cached = bytes / megabyte;
    },
  });
  const grow = (size, adds = true) => {
    budget.requireGrowth({ bytes: size * megabyte, adds, passing: 0 });
    budget.grew(size * megabyte);
    heap.live += size;
    budget.review();
  };
  return { heap, budget, grow };
}

describe('The memory budget', () => {
  afterEach(() => mock.restoreAll());

  it('refuses nothing, and keeps the caches, for garbage', () => {
    const { heap, budget, grow } = heapWith({ live: 20, cached: 10, garbage: 65 });
    grow(5);
    heap.garbage = 60;
    budget.require(30 * megabyte);
    assert.deepEqual([heap.cached, budget.state], [10, 'ok']);
  });

  it('makes caches give way, and refuses a request that cannot fit without them', () => {
    const { heap, budget } = heapWith({ live: 30, cached: 35 });
    budget.require(45 * megabyte);
    assert.equal(heap.cached, 0);
    assert.throws(() => budget.require(55 * megabyte), {
      code: 'memory.exceeded',
      message: /55 MB.*48 MB/,
    });
  });

  it('warns before it refuses growth, with few collections, and then still takes changes', () => {
    const { heap, budget, grow } = heapWith({ live: 10 });
    // The budget rests in proportion to what a collection took. Here only collections take time.
    mock.method(performance, 'now', () => 1000 + 10 * heap.collections);
    const states = new Set();
    const fill = () => {
      for (;;) states.add((grow(0.01), budget.state));
    };
    assert.throws(fill, { code: 'memory.full' });
    assert.deepEqual([...states, budget.state], ['ok', 'low', 'full']);
    assert.ok(heap.live > 57 && heap.live <= 60, String(heap.live));
    assert.ok(heap.collections < 20, String(heap.collections));
    grow(1, false);
    assert.throws(() => grow(8, false), { code: 'memory.full' });
    heap.live = 20;
    grow(1);
    assert.equal(budget.state, 'ok');
  });

  it('does not take a large request for a full present', () => {
    const { heap, budget, grow } = heapWith({ live: 30 });
    grow(10);
    heap.live += 35;
    budget.require(0);
    grow(6);
    assert.notEqual(budget.state, 'full');
  });

  it('refuses a changeset that a start could not read back', () => {
    const { budget } = heapWith({ live: 30 });
    budget.requireReplayable(45 * megabyte);
    assert.throws(() => budget.requireReplayable(55 * megabyte), { code: 'memory.exceeded' });
  });

  it('refuses work that has taken a lack of memory for the fault of one item', async () => {
    const { budget } = heapWith({ live: 90 });
    const work = atOnce(() => new Violations().attempt('rows[0]', () => requireMemory(0)));
    memoryGuards.add(budget);
    const done = cooperate(work, new AbortController().signal);
    memoryGuards.delete(budget);
    await assert.rejects(done, { code: 'memory.exhausted' });
  });
});

describe('JSON in pieces', () => {
  it('is the same text at any size of piece', () => {
    const inner = { 'a"b': ['é\n', null, undefined, 2n ** 62n, [], {}], none: undefined };
    const value = { first: undefined, list: [inner, [inner]], at: new Date(0), inner };
    for (let bytes = 0; bytes < 400; bytes += 7)
      assert.equal([...jsonPieces(value, bytes)].join(''), stringifyJson(value));
  });
});
