import type { Work } from '../../src/domain/work.js';
import type { Move, NewBlock } from '../history/history.js';
import { ChainWriter, pageBits, pageSlots } from './chain-block.js';
import type { VersionColumn } from './version-column.js';
import type { Versions } from './versions.js';

/** A page that changes more often gets several blocks, so that each stays quick to read. */
const versionsInBlock = 8 * pageSlots;

interface TouchedPage {
  count: number;
  /** The versions at which its blocks start. */
  readonly cuts: number[];
}

/** By column, then by page. */
type Touched = Map<VersionColumn, (TouchedPage | undefined)[]>;

/** Moves the versions below `end` to the file. Writes may go on meanwhile. */
export function* moveVersions(versions: Versions, end: number): Work<Move> {
  const touched = yield* touchedPages(versions, end);
  const order = versions.order.move(end);
  return {
    blocks: (function* () {
      yield* chainBlocks(versions, touched, end);
      yield* order.blocks;
    })(),
    done() {
      versions.links.shift(end - versions.base);
      order.done();
    },
  };
}

function* touchedPages(versions: Versions, end: number): Work<Touched> {
  const touched: Touched = new Map();
  for (let version = versions.base; version < end; version++) {
    const cell = versions.cellOf(version);
    const column = versions.columnOf(cell);
    let pages = touched.get(column);
    if (!pages) touched.set(column, (pages = new Array<undefined>(pageOf(column.heads.count) + 1)));
    const page = (pages[pageOf(column.heads.slotOf(versions.keyOf(cell)))] ??= {
      count: 0,
      cuts: [],
    });
    if (page.count++ % versionsInBlock === 0) page.cuts.push(version);
    if ((version & 4095) === 0) yield;
  }
  return touched;
}

const pageOf = (slot: number) => slot >> pageBits;

function* chainBlocks(versions: Versions, touched: Touched, end: number): Iterable<NewBlock> {
  const writer = new ChainWriter();
  for (const [column, pages] of touched) {
    for (const [page, { cuts = [] } = {}] of pages.entries()) {
      for (const [index, from] of cuts.entries()) {
        const first = addChains(writer, versions, column, page, from, cuts[index + 1] ?? end);
        const series = column.chains(page).id;
        yield { series, first, content: writer.take(first), compresses: false };
      }
    }
  }
}

/** Gives the newest version that the page had before `from`. */
function addChains(
  writer: ChainWriter,
  versions: Versions,
  column: VersionColumn,
  page: number,
  from: number,
  to: number,
): number {
  let newestBefore = 0;
  const end = Math.min((page + 1) * pageSlots, column.heads.slots.count);
  for (let slot = page * pageSlots; slot < end; slot++) {
    const found = versions.walkBack(column, slot, to);
    const { count } = found;
    for (; found.version >= from; versions.stepBack(found)) writer.add(found.version, found.code);
    if (found.version > 0) writer.add(found.version, found.code);
    if (found.version > newestBefore) newestBefore = found.version;
    writer.endChain(count);
  }
  return newestBefore;
}
