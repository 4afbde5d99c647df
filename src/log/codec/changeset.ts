import { crc32, deflateRawSync, inflateRawSync } from 'node:zlib';
import type { Changeset, Event } from '../../domain/events.js';
import type { Work } from '../../domain/work.js';
import { DamagedLog } from '../event-log.js';
import { EventPacker, unpackEvents, type PackedEvents } from './event-pack.js';
import { fromExact, toExact } from './exact.js';
import { currentFormat, requireKnownFormat, upcast } from './format.js';

/** A changeset as SQLite and backup files hold it. */
export interface EncodedChangeset {
  readonly position: number;
  readonly format: number;
  /** CRC-32 of the position, the format, the chunks and the record. */
  readonly checksum: number;
  /** All but the last events of a large changeset. */
  readonly chunks: readonly Uint8Array[];
  /** The header and the last events. */
  readonly record: Uint8Array;
}

type CommitRecord = readonly [
  id: string,
  time: number,
  actor: string,
  origin: string,
  message: string | null,
  others: unknown,
  events: PackedEvents,
];

// A chunk of this size takes a few milliseconds to make or to read.
const chunkSize = 256 * 1024;
const deflateFrom = 1024;
const OPEN_BRACKET = 0x5b;
const deflatedMark = Buffer.from('z');

export function* encodeChangeset(changeset: Changeset): Work<EncodedChangeset> {
  const { position, id, time, actor, origin, message, events, ...others } = changeset;
  const chunks: Uint8Array[] = [];
  let packer = new EventPacker();
  for (const event of events) {
    if (packer.size >= chunkSize) {
      chunks.push(toBlock(packer.packed()));
      packer = new EventPacker();
      yield;
    }
    packer.add(event);
  }
  const last: CommitRecord = [id, time, actor, origin, message, toExact(others), packer.packed()];
  const content = { position, format: currentFormat, chunks, record: toBlock(last) };
  return { ...content, checksum: yield* checksumOf(content) };
}

export function* decodeChangeset(encoded: EncodedChangeset): Work<Changeset> {
  const { position, format } = encoded;
  yield* requireChecksum(encoded);
  requireKnownFormat(format, `Changeset ${position}`);
  try {
    const events: Event[] = [];
    for (const chunk of encoded.chunks) {
      unpackEvents(fromBlock(chunk) as PackedEvents, events);
      yield;
    }
    const record = fromBlock(encoded.record) as CommitRecord;
    const [id, time, actor, origin, message, others, last] = record;
    unpackEvents(last, events);
    const changeset = { position, id, time, actor, origin, message, events };
    return upcast(Object.assign(changeset, fromExact(others)), format);
  } catch (error) {
    throw new DamagedLog(position, `it cannot be decoded (${String(error)})`);
  }
}

export function* requireChecksum(encoded: EncodedChangeset): Work<void> {
  if ((yield* checksumOf(encoded)) === encoded.checksum) return;
  throw new DamagedLog(encoded.position, 'its checksum does not match');
}

function* checksumOf(content: Omit<EncodedChangeset, 'checksum'>): Work<number> {
  let checksum = crc32(`${content.position}/${content.format}`);
  for (const chunk of content.chunks) {
    checksum = crc32(chunk, checksum);
    yield;
  }
  return crc32(content.record, checksum);
}

function toBlock(content: readonly unknown[]): Uint8Array {
  const json = Buffer.from(JSON.stringify(content));
  if (json.length < deflateFrom) return json;
  return Buffer.concat([deflatedMark, deflateRawSync(json, { level: 1 })]);
}

function fromBlock(block: Uint8Array): unknown {
  const json =
    block[0] === OPEN_BRACKET
      ? Buffer.from(block.buffer, block.byteOffset, block.length)
      : inflateRawSync(block.subarray(1));
  return JSON.parse(json.toString());
}
