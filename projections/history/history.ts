import { setImmediate } from 'node:timers/promises';
import { promisify } from 'node:util';
import { deflateRaw, inflateRawSync } from 'node:zlib';
import { sliceMs } from '../../src/platform/cooperate.js';
import { BlockCache } from './block-cache.js';
import { type Block, HistoryFile } from './history-file.js';

export interface NewBlock extends Block {
  /** False where reading quickly counts for more than the bytes that it would save. */
  readonly compresses: boolean;
}

/** The moving of something from memory to the file. `done` follows once its blocks are stored. */
export interface Move {
  readonly blocks: Iterable<NewBlock>;
  readonly done: () => void;
}

/** The numbers of the file's series. */
export const seriesOf = {
  cells: 0,
  extents: 1,
  headers: 2,
  tallies: 3,
  definitions: 4,
  values: (dictionary: number): number => 8 + 2 * dictionary,
  chains: (column: number, page: number): number => 9 + 2 * (column * 2 ** 22 + page),
};

const deflate = promisify(deflateRaw);
const compressFrom = 128;
/** Each block that is being compressed takes about 200 KB. */
const blocksAtOnce = 48;
const bytesAtOnce = 1024 * 1024;
/** Content starts with its length before compression, or with 0. */
const prefixBytes = 4;

/** A timeline's file, with the memory that it may use for what is not the present. */
export class History {
  readonly cache: BlockCache;
  /** What values and headers take in memory while they wait to be written. */
  unwrittenBytes = 0;

  constructor(
    readonly file = new HistoryFile(),
    readonly budgetBytes = 64 * 1024 * 1024,
  ) {
    this.cache = new BlockCache(budgetBytes * 0.75);
  }

  /** Lets other requests in meanwhile, and compresses on other threads. */
  async store(blocks: Iterable<NewBlock>, how: 'append' | 'replace' = 'append'): Promise<void> {
    let batch: Promise<Block>[] = [];
    let bytes = 0;
    let deadline = performance.now() + sliceMs;
    const write = async () => {
      this.file[how](await Promise.all(batch));
      [batch, bytes] = [[], 0];
    };
    for (const block of blocks) {
      bytes += block.content.length;
      if (batch.push(packed(block)) >= blocksAtOnce || bytes >= bytesAtOnce) await write();
      if (performance.now() < deadline) continue;
      await setImmediate();
      deadline = performance.now() + sliceMs;
    }
    if (batch.length > 0) await write();
  }
}

async function packed({ series, first, content, compresses }: NewBlock): Promise<Block> {
  const prefix = Buffer.alloc(prefixBytes);
  if (!compresses || content.length < compressFrom)
    return { series, first, content: Buffer.concat([prefix, content]) };
  prefix.writeUInt32BE(content.length);
  const small = await deflate(content, { level: 1, memLevel: 7 });
  return { series, first, content: Buffer.concat([prefix, small]) };
}

/** What was given to `store`. */
export function contentOf({ content }: Block): Buffer {
  const bytes = Buffer.from(content.buffer, content.byteOffset, content.length);
  const [length, rest] = [bytes.readUInt32BE(), bytes.subarray(prefixBytes)];
  // With room for all at once, zlib allocates nothing else, and the cache's sums are true.
  return length === 0 ? rest : inflateRawSync(rest, { chunkSize: length + 64 });
}
