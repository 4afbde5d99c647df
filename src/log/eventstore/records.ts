import { randomUUID } from 'node:crypto';
import { crc32 } from 'node:zlib';
import type { Changeset, Event } from '../../domain/events.js';
import { isList, isRecord } from '../../domain/json.js';
import { Refusal } from '../../domain/refusal.js';
import { mayPause, type Work } from '../../domain/work.js';
import { fromExact, toExact } from '../codec/exact.js';
import { currentFormat, requireKnownFormat, upcast } from '../codec/format.js';
import { DamagedLog } from '../event-log.js';
import type { NewEvent, StoredEvent } from './streams.js';

// These names are stored. docs/reference/storage.md describes the events.
const COMMITTED = 'ChangesetCommitted';
const STAGED = 'ChangesetPartStaged';
const STAGED_TEXT = 'ChangesetTextStaged';

/**
 * With a commit of at most `commitBytes` for each, an append stays under the server's 1 MiB.
 * @limit Storage | Changesets in one append to EventStoreDB
 */
const changesetsPerAppend = 2000;
const commitBytes = 360;
const appendBytes = 1_000_000;
const partBytes = 256 * 1024;
// A character of JSON text takes at most three bytes when it is quoted again.
const textLength = 256 * 1024;

type Part = NewEvent['data'];

export interface Staged {
  readonly stream: string;
  /** How many events the stream holds. */
  readonly count: number;
}

export interface Prepared {
  readonly position: number;
  readonly commit: NewEvent;
  readonly staged?: { readonly stream: string; readonly appends: readonly NewEvent[][] };
}

/** The events for one append. A changeset is staged if it does not fit beside the others. */
export function* prepare(changesets: readonly Changeset[], prefix: string): Work<Prepared[]> {
  if (changesets.length > changesetsPerAppend) {
    const detail = `One append takes at most ${changesetsPerAppend} changesets.`;
    throw new Refusal('too-large', 'log.append-too-large', detail);
  }
  let room = appendBytes - changesets.length * commitBytes;
  const prepared: Prepared[] = [];
  for (const changeset of changesets) {
    const { position } = changeset;
    const { header, batches, bytes } = yield* toParts(changeset);
    if (bytes <= room) {
      room -= bytes;
      const data = { ...header, events: batches.flat() };
      prepared.push({ position, commit: sealed(COMMITTED, data) });
      continue;
    }
    const appends = yield* toAppends([header, ...batches.map((events) => ({ events }))]);
    const stream = `${prefix}-staged-${randomUUID()}`;
    const count = appends.flat().length;
    const data = { position, time: changeset.time, staged: { stream, count } };
    prepared.push({ position, commit: sealed(COMMITTED, data), staged: { stream, appends } });
  }
  return prepared;
}

function* toParts({ events, ...others }: Changeset) {
  const header = toExact(others) as Part;
  const batches: unknown[][] = [];
  let bytes = sizeOf(header);
  let batch: unknown[] = [];
  let batchBytes = Infinity;
  for (const [index, event] of events.entries()) {
    const exact = toExact(event);
    const size = sizeOf(exact) + 1;
    if (batchBytes + size > partBytes) {
      batches.push((batch = []));
      batchBytes = 0;
      yield;
    }
    batch.push(exact);
    batchBytes += size;
    bytes += size;
    if (mayPause(index)) yield;
  }
  return { header, batches, bytes };
}

/** As few as hold the parts, because each waits for the cluster. */
function* toAppends(parts: readonly Part[]): Work<NewEvent[][]> {
  const appends: NewEvent[][] = [];
  let append: NewEvent[] = [];
  let room = 0;
  for (const part of parts) {
    for (const { type, data, json } of toStagedEvents(part)) {
      const bytes = Buffer.byteLength(json) + commitBytes;
      if (bytes > room) {
        appends.push((append = []));
        room = appendBytes;
      }
      append.push(sealed(type, data, json));
      room -= bytes;
    }
    yield;
  }
  return appends;
}

/** One value or kept answer can be over the limit by itself. Its part goes in slices of text. */
function toStagedEvents(part: Part): { type: string; data: Part; json: string }[] {
  const json = JSON.stringify(part);
  if (Buffer.byteLength(json) <= 2 * partBytes) return [{ type: STAGED, data: part, json }];
  const slices = [];
  for (let at = 0; at < json.length; at += textLength) {
    const data = { text: json.slice(at, at + textLength), more: at + textLength < json.length };
    slices.push({ type: STAGED_TEXT, data, json: JSON.stringify(data) });
  }
  return slices;
}

const sizeOf = (value: unknown) => Buffer.byteLength(JSON.stringify(value));

function sealed(type: string, data: Part, json = JSON.stringify(data)): NewEvent {
  return { type, data, metadata: { format: currentFormat, checksum: crc32(json) } };
}

function unsealed(event: StoredEvent, position: number): { data: Part; format: number } {
  const { data, metadata } = event;
  if (!isRecord(data) || !isRecord(metadata) || typeof metadata.format !== 'number') {
    throw new DamagedLog(position, 'it holds an event that Strata did not write');
  }
  requireKnownFormat(metadata.format, `Changeset ${position}`);
  if (crc32(JSON.stringify(data)) !== metadata.checksum) {
    throw new DamagedLog(position, 'its checksum does not match');
  }
  return { data, format: metadata.format };
}

export function stagedBy(commit: StoredEvent): Staged | undefined {
  return unsealed(commit, commit.revision + 1).data.staged as Staged | undefined;
}

export async function assemble(
  commit: StoredEvent,
  readStaged: (stream: string) => AsyncIterable<StoredEvent>,
): Promise<Changeset> {
  const position = commit.revision + 1;
  const { data, format } = unsealed(commit, position);
  const events: Event[] = [];
  const header: Record<string, unknown> = {};
  const add = ({ events: batch, ...fields }: Part) => {
    Object.assign(header, fromExact(fields));
    if (isList(batch)) for (const event of batch) events.push(fromExact(event) as Event);
  };

  const staged = data.staged as Staged | undefined;
  if (staged) {
    let count = 0;
    let text = '';
    for await (const event of readStaged(staged.stream)) {
      if (event.revision !== count) break;
      const part = unsealed(event, position).data;
      if (event.type !== STAGED_TEXT) add(part);
      else text += part.text as string;
      if (part.more === false) {
        add(JSON.parse(text) as Part);
        text = '';
      }
      if (++count === staged.count) break;
    }
    if (count < staged.count) {
      const cause = `event ${count + 1} of ${staged.count} is missing from ${staged.stream}`;
      throw new DamagedLog(position, cause);
    }
  } else add(data);

  if (header.position !== position) {
    throw new DamagedLog(position, `it holds changeset ${String(header.position)} instead`);
  }
  return upcast({ ...header, events } as unknown as Changeset, format);
}
