import { ensure } from '../../src/domain/maps.js';
import type { Work } from '../../src/domain/work.js';
import { cooperate } from '../../src/platform/cooperate.js';
import type { NewBlock } from '../history/history.js';
import { type ChainBlock, pageBits, pageSlots } from './chain-block.js';
import { type Dictionary, firstCode } from './dictionary.js';
import type { Facts } from './facts.js';
import type { VersionColumn } from './version-column.js';
import type { Versions } from './versions.js';

/** Bounds the memory and the time of one step. */
const cellsAtOnce = 256;

/** The slots to erase, by column and page. */
type Places = Map<VersionColumn, Map<number, number[]>>;

/**
 * Takes some cells of purged CIs out of the file, with every value that only they have held. No
 * read shows them any more, so this can wait for its turn. No move may be under way.
 */
export async function eraseSome({ unerased, versions, history }: Facts): Promise<void> {
  const [firstCell = 0] = unerased.keys();
  const { values } = versions.columnOf(firstCell);
  const cells: number[] = [];
  const places: Places = new Map();
  for (const cell of unerased.keys()) {
    const column = versions.columnOf(cell);
    if (column.values !== values) continue;
    const slot = column.heads.slotOf(versions.keyOf(cell));
    const pages = ensure(places, column, () => new Map<number, number[]>());
    ensure(pages, slot >> pageBits, (): number[] => []).push(slot);
    if (cells.push(cell) >= cellsAtOnce) break;
  }
  const codes = new Set(cells.flatMap((cell) => unerased.get(cell) ?? []));
  await cooperate(addStoredCodes(places, codes));
  await cooperate(keepUnused(versions, values, codes));
  // Values first: after a crash, the chains must still tell which they are.
  await values.erase(codes);
  for (const [column, pages] of places) {
    for (const [page, slots] of pages) {
      await history.store(blocksWithout(column, page, slots), 'replace');
      column.chains(page).forget();
    }
  }
  for (const cell of cells) unerased.delete(cell);
}

function codesIn({ codes, starts }: ChainBlock, slot: number): Int32Array {
  const place = slot & (pageSlots - 1);
  return codes.subarray(starts[place], starts[place + 1]);
}

function* addStoredCodes(places: Places, codes: Set<number>): Work<void> {
  for (const [column, pages] of places) {
    for (const [page, slots] of pages) {
      for (const block of column.chains(page).all()) {
        for (const slot of slots) for (const code of codesIn(block, slot)) codes.add(code);
        yield;
      }
    }
  }
}

function* blocksWithout(column: VersionColumn, page: number, slots: number[]): Iterable<NewBlock> {
  const series = column.chains(page);
  for (const block of series.all()) {
    for (const slot of slots) codesIn(block, slot).fill(0);
    yield { series: series.id, first: block.first, content: block.encode(), compresses: false };
  }
}

/** Leaves the codes of the values that no other CI has ever held. */
function* keepUnused(versions: Versions, values: Dictionary, codes: Set<number>): Work<void> {
  const shared = new Set<number>();
  for (const code of Float64Array.from(codes).sort()) {
    if (code < firstCode) codes.delete(code);
    else if (values.isShared(code)) shared.add(code);
    yield;
  }
  const spare = (code: number) => shared.delete(code) && codes.delete(code);
  const columns = versions.columns.filter((column) => column.values === values);
  // Most shared values are common ones, and must go on being given out under the same code.
  for (const column of columns) yield* spareInMemory(versions, column, shared, spare);
  values.retire(codes);
  // A write may have taken one while this paused. From here on none can.
  for (const code of codes)
    if (code >= values.list.written && values.isShared(code)) shared.add(code);
  for (const column of columns) yield* spareInMemory(versions, column, shared, spare);
  for (const column of columns) yield* spareInFile(column, shared, spare);
}

function* spareInMemory(
  versions: Versions,
  column: VersionColumn,
  open: ReadonlySet<number>,
  spare: (code: number) => unknown,
): Work<void> {
  for (let slot = 1; slot <= column.heads.count && open.size > 0; slot++) {
    const found = versions.walkBack(column, slot, Infinity);
    for (spare(found.code); found.version >= versions.base; spare(found.code))
      versions.stepBack(found);
    if (slot % pageSlots === 0) yield;
  }
}

function* spareInFile(
  column: VersionColumn,
  open: ReadonlySet<number>,
  spare: (code: number) => unknown,
): Work<void> {
  for (let start = 0; start <= column.heads.count; start += pageSlots) {
    for (const block of column.chains(start >> pageBits).all()) {
      if (open.size === 0) return;
      for (let slot = start; slot < start + pageSlots; slot++)
        if (!column.erased?.has(slot)) codesIn(block, slot).forEach(spare);
      yield;
    }
  }
}
