import { type FileHandle, open, rename, rm } from 'node:fs/promises';
import { endianness } from 'node:os';
import { crc32 } from 'node:zlib';
import { configTraits } from '../../src/domain/definitions/config-cis.js';
import { derivedId } from '../../src/domain/ids.js';
import { fromExact, toExact } from '../../src/log/codec/exact.js';
import { currentFormat } from '../../src/log/codec/format.js';
import type { TimelineImage } from './image.js';

// A checkpoint is a row of blocks, each with its length and CRC-32 in front: a table of contents,
// the bytes of each array, and each list in slices of JSON.

/** Raise this with any change to the timeline's tables, or to what an event does to them. */
const layout = 5;
const format = derivedId(
  'checkpoint',
  `${layout} ${currentFormat} ${endianness()}`,
  JSON.stringify(configTraits),
);

const blockBytes = 4 * 1024 * 1024;
const sliceLength = 1024 * 1024;

interface Contents {
  readonly format: string;
  readonly arrays: [name: string, length: number][];
  readonly lists: [name: string, length: number][];
}

const lengthsOf = (parts: Readonly<Record<string, { length: number }>>) =>
  Object.entries(parts).map(([name, { length }]): [string, number] => [name, length]);

const bytesOf = (array: Int32Array) =>
  new Uint8Array(array.buffer, array.byteOffset, array.byteLength);

/** Replaces the file in one step. It needs no sync: one that a crash has torn is only rebuilt. */
export async function writeCheckpoint(
  path: string,
  { arrays, lists }: TimelineImage,
): Promise<void> {
  const draft = `${path}.new`;
  const file = await open(draft, 'w', 0o600);
  const write = (bytes: Uint8Array) => {
    const block = Buffer.allocUnsafe(8 + bytes.length);
    block.set(bytes, 8);
    block.writeUInt32BE(bytes.length);
    block.writeUInt32BE(crc32(block.subarray(8)), 4);
    return file.writeFile(block);
  };
  try {
    await write(
      Buffer.from(
        JSON.stringify({
          format,
          arrays: lengthsOf(arrays),
          lists: lengthsOf(lists),
        } satisfies Contents),
      ),
    );
    for (const bytes of Object.values(arrays).map(bytesOf)) {
      for (let at = 0; at < bytes.length; at += blockBytes)
        await write(bytes.subarray(at, at + blockBytes));
    }
    for (const list of Object.values(lists))
      for (const slice of slicesOf(list)) await write(Buffer.from(slice));
    await rename(draft, path);
  } finally {
    await file.close();
    await rm(draft, { force: true });
  }
}

function* slicesOf(list: readonly unknown[]): Iterable<string> {
  let slice: unknown[] = [];
  let length = 0;
  for (const item of list) {
    const exact = typeof item === 'string' ? item : toExact(item);
    slice.push(exact);
    length += 8 + (typeof exact === 'string' ? exact : JSON.stringify(exact)).length;
    if (length < sliceLength) continue;
    yield JSON.stringify(slice);
    [slice, length] = [[], 0];
  }
  if (slice.length > 0) yield JSON.stringify(slice);
}

/** Throws if the file is missing, damaged or from a release with other tables. */
export async function readCheckpoint(path: string): Promise<TimelineImage> {
  const file = await open(path);
  try {
    const blocks = new Blocks(file, (await file.stat()).size);
    const contents = (await blocks.json()) as Contents;
    if (contents.format !== format) throw new Error('It was written by another release.');
    const arrays: Record<string, Int32Array> = {};
    const parts: [offset: number, into: Uint8Array][] = [];
    for (const [name, length] of contents.arrays) {
      const bytes = bytesOf((arrays[name] = new Int32Array(length)));
      for (let at = 0; at < bytes.length; at += blockBytes) {
        const into = bytes.subarray(at, at + blockBytes);
        parts.push([blocks.skip(into.length), into]);
      }
    }
    const fill = async () => {
      for (const [offset, into] of parts) await blocks.at(offset, into);
    };
    // Other threads fill the arrays while this one parses the lists.
    const [, lists] = await Promise.all([fill(), readLists(blocks, contents)]);
    return { arrays, lists };
  } finally {
    await file.close();
  }
}

async function readLists(blocks: Blocks, contents: Contents): Promise<TimelineImage['lists']> {
  const lists: Record<string, unknown[]> = {};
  for (const [name, length] of contents.lists) {
    const list = (lists[name] = new Array<unknown>(length));
    for (let at = 0; at < length;) {
      for (const item of (await blocks.json()) as unknown[])
        list[at++] = typeof item === 'object' ? fromExact(item) : item;
    }
  }
  return lists;
}

class Blocks {
  private offset = 0;

  constructor(
    private readonly file: FileHandle,
    private readonly fileSize: number,
  ) {}

  /** Passes over the next block, and gives its offset. */
  skip(length: number): number {
    const { offset } = this;
    this.offset += 8 + length;
    return offset;
  }

  async json(): Promise<unknown> {
    const bytes = await this.at(this.offset);
    this.skip(bytes.length);
    return JSON.parse(Buffer.from(bytes.buffer).toString());
  }

  async at(offset: number, into?: Uint8Array): Promise<Uint8Array> {
    const { file, fileSize } = this;
    const head = Buffer.alloc(8);
    const isWhole = (await file.read(head, 0, 8, offset)).bytesRead === 8;
    const length = head.readUInt32BE();
    if (!isWhole || length > fileSize || length !== (into?.length ?? length))
      throw new Error('It is cut short or damaged.');
    const bytes = into ?? new Uint8Array(length);
    const { bytesRead } = await file.read(bytes, 0, length, offset + 8);
    if (bytesRead < length) throw new Error('It is cut short.');
    if (crc32(bytes) !== head.readUInt32BE(4)) throw new Error('A checksum does not match.');
    return bytes;
  }
}
