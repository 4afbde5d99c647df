import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs/promises';
import { dirname } from 'node:path';
import type { Changeset } from '../../domain/events.js';
import { Refusal } from '../../domain/refusal.js';
import { cooperate } from '../../platform/cooperate.js';
import { decodeChangeset, encodeChangeset } from '../codec/changeset.js';
import { currentFormat, requireKnownFormat } from '../codec/format.js';
import { DamagedLog } from '../event-log.js';
import { syncFolder } from '../sync-folder.js';
import { frameKinds, FrameReader, FrameWriter, magic } from './frames.js';

export type SideEntry = readonly [key: string, value: string];

export interface BackupContent {
  readonly side: Iterable<SideEntry>;
  readonly changesets: AsyncIterable<Changeset>;
}

export type BackupItem =
  { readonly side: SideEntry } | { readonly changeset: Changeset } | { readonly digest: string };

const json = (value: unknown) => Buffer.from(JSON.stringify(value));

/** The file appears whole or not at all. Gives the hash that seals it. */
export async function writeBackupFile(path: string, content: BackupContent): Promise<string> {
  const draft = `${path}.${randomUUID().slice(0, 8)}.partial`;
  try {
    await requireReplaceable(path);
    const file = await fs.open(draft, 'wx', 0o600);
    let digest;
    try {
      digest = await writeFrames(new FrameWriter(file), content);
      await file.sync();
    } finally {
      await file.close();
    }
    await fs.rename(draft, path);
    syncFolder(dirname(path));
    return digest;
  } catch (error) {
    await fs.rm(draft, { force: true }).catch(() => undefined);
    throw fileFault(error, `The backup cannot be written to ${path}`);
  }
}

async function writeFrames(writer: FrameWriter, content: BackupContent): Promise<string> {
  await writer.write(frameKinds.header, json({ format: currentFormat }));
  for (const entry of content.side) await writer.write(frameKinds.side, json(entry));
  for await (const changeset of content.changesets) {
    const { chunks, checksum, record } = await cooperate(encodeChangeset(changeset));
    for (const chunk of chunks) await writer.write(frameKinds.chunk, chunk);
    const sum = Buffer.alloc(4);
    sum.writeUInt32BE(checksum);
    await writer.write(frameKinds.changeset, Buffer.concat([sum, record]));
  }
  return writer.end();
}

/** A slip of the hand must not replace a file such as log.db, or a device. */
async function requireReplaceable(path: string): Promise<void> {
  const stats = await fs.stat(path).catch(() => undefined);
  if (!stats) return;
  if (stats.isFile()) {
    const file = await fs.open(path);
    const start = Buffer.alloc(magic.length);
    await file.read(start).finally(() => file.close());
    if (stats.size === 0 || start.equals(magic)) return;
  }
  const detail = `${path} exists and is not a Strata backup. Name another file.`;
  throw new Refusal('conflict', 'backup.would-overwrite', detail);
}

/** What the file holds, in order. The digest comes last, and only from a sound file. */
export async function* readBackupFile(path: string): AsyncIterable<BackupItem> {
  let file: fs.FileHandle | undefined;
  try {
    const stats = await fs.stat(path);
    if (!stats.isFile()) {
      const detail = `${path} is a folder or a pipe. Give a file that "strata backup" wrote.`;
      throw new Refusal('invalid', 'backup.not-a-backup', detail);
    }
    file = await fs.open(path);
    yield* readItems(new FrameReader(file, stats.size, path), path);
  } catch (error) {
    throw fileFault(error, `The backup ${path} cannot be read`);
  } finally {
    await file?.close();
  }
}

async function* readItems(reader: FrameReader, path: string): AsyncIterable<BackupItem> {
  let format = 0;
  let position = 0;
  let chunks: Uint8Array[] = [];
  try {
    for await (const { kind, payload } of reader.frames()) {
      if ((format === 0) !== (kind === frameKinds.header)) {
        throw reader.damaged('its header is out of place');
      }
      if (kind === frameKinds.header) {
        ({ format } = JSON.parse(payload.toString()) as { format: number });
        requireKnownFormat(format, `The backup ${path}`);
      } else if (kind === frameKinds.side) {
        yield { side: JSON.parse(payload.toString()) as SideEntry };
      } else if (kind === frameKinds.chunk) chunks.push(payload);
      else if (kind === frameKinds.changeset) {
        const [checksum, record] = [payload.readUInt32BE(), payload.subarray(4)];
        const encoded = { position: ++position, format, checksum, chunks, record };
        yield { changeset: await cooperate(decodeChangeset(encoded)) };
        chunks = [];
      } else if (kind === frameKinds.end) yield { digest: payload.toString('hex') };
      else throw reader.damaged('it holds a part of an unknown kind');
    }
  } catch (error) {
    if (!(error instanceof DamagedLog)) throw error;
    throw reader.damaged(`changeset ${position} is missing or changed`);
  }
}

const fileCauses: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file or folder',
  EACCES: 'permission is denied',
  ENOSPC: 'the disk is full',
};

function fileFault(error: unknown, what: string): unknown {
  const { syscall, code = '', message } = error as NodeJS.ErrnoException;
  if (!syscall) return error;
  const kind = code === 'ENOENT' ? 'not-found' : 'unavailable';
  return new Refusal(kind, 'backup.file', `${what}: ${fileCauses[code] ?? message}.`);
}
