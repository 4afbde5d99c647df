import assert from 'node:assert/strict';
import fc from 'fast-check';
import { History } from '../../projections/history/history.js';
import { PagedList } from '../../projections/history/paged-list.js';
import { PagedTable } from '../../projections/history/paged-table.js';
import { VarintReader, VarintWriter } from '../../projections/history/varints.js';
import { ChainBlock, ChainWriter } from '../../projections/timeline/chain-block.js';
import { seeded } from '../support/property.js';

const natural = fc.oneof(fc.nat(200), fc.nat(), fc.maxSafeNat());

async function moved(history, { blocks, done }) {
  await history.store(blocks);
  done();
}

describe('The history file', () => {
  it('gives back any whole number', () => {
    fc.assert(
      fc.property(fc.array(fc.tuple(natural, natural, fc.constantFrom(1, -1))), (numbers) => {
        const writer = new VarintWriter();
        for (const [a, b, sign] of numbers) {
          writer.unsigned(a);
          writer.signed(b * sign);
        }
        const reader = new VarintReader(writer.take());
        for (const [a, b, sign] of numbers)
          assert.deepEqual([reader.unsigned(), reader.signed()], [a, b * sign || 0]);
      }),
      seeded(),
    );
  });

  it('finds in a block of chains the newest version below any limit', () => {
    const version = fc.tuple(fc.integer({ min: 1, max: 2 ** 50 }), fc.integer());
    const chain = fc
      .uniqueArray(version, { selector: ([number]) => number })
      .map((versions) => versions.sort(([a], [b]) => b - a));
    fc.assert(
      fc.property(fc.array(chain), (chains) => {
        const writer = new ChainWriter();
        for (const versions of chains) {
          for (const [number, code] of versions) writer.add(number, code);
          writer.endChain(versions.length + 5);
        }
        const block = new ChainBlock(new ChainBlock(writer.take(7), 7).encode(), 7);
        const found = { version: 0, code: 0, count: 0 };
        [...chains, []].forEach((versions, slot) => {
          versions.forEach(([number, code], index) => {
            block.findBelow(slot, number + 1, found);
            assert.deepEqual(found, { version: number, code, count: versions.length + 5 - index });
          });
          block.findBelow(slot, versions.at(-1)?.[0] ?? Infinity, found);
          assert.deepEqual(found, { version: 0, code: 0, count: 0 });
        });
      }),
      seeded(),
    );
  });

  it('gives back the records of a table and the items of a list, less those erased', () => {
    const text = fc.tuple(fc.string({ unit: 'binary' }), fc.constantFrom(1, 1, 300, 30_000));
    const batches = fc.array(fc.array(fc.tuple(natural, text), { size: 'medium' }), {
      maxLength: 4,
    });
    return fc.assert(
      fc.asyncProperty(batches, fc.array(fc.nat(200)), async (given, erased) => {
        const history = new History(undefined, 10_000);
        const table = new PagedTable(history, 0, 1);
        const list = new PagedList(history, 1, {
          write: (item) => JSON.stringify(item),
          read: JSON.parse,
        });
        for (const batch of given) {
          for (const [number, [piece, times]] of batch) {
            table.set(table.add(), 0, number);
            list.add(piece.repeat(times), 0);
          }
          await moved(history, table.move(table.end - 1));
          await moved(history, list.move(1));
        }
        await list.erase(new Set(erased.filter((index) => index < list.end)));
        given.flat().forEach(([number, [piece, times]], index) => {
          assert.equal(table.get(index, 0), number);
          assert.equal(list.get(index), erased.includes(index) ? undefined : piece.repeat(times));
        });
      }),
      seeded(15),
    );
  });
});
