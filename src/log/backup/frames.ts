import { createHash } from 'node:crypto';
import type { FileHandle } from 'node:fs/promises';
import { crc32 } from 'node:zlib';
import { Refusal } from '../../domain/refusal.js';

/** The bytes that start every backup. The line end shows a transfer in text mode. */
export const magic = Buffer.from('Strata backup\r\n\x1a');

// These letters are stored. docs/reference/storage.md describes the frames.
export const frameKinds = {
  header: 'H',
  side: 'S',
  chunk: 'K',
  changeset: 'C',
  end: 'E',
} as const;

export interface Frame {
  readonly kind: string;
  readonly payload: Buffer;
}

const headBytes = 9;
const bufferBytes = 1024 * 1024;

const checksumOf = (head: Buffer, payload: Uint8Array) =>
  crc32(payload, crc32(head.subarray(0, 5)));

export class FrameWriter {
  private readonly hash = createHash('sha256').update(magic);
  private pending: Uint8Array[] = [magic];
  private pendingBytes = 0;

  constructor(private readonly file: FileHandle) {}

  async write(kind: string, payload: Uint8Array): Promise<void> {
    const head = Buffer.alloc(headBytes);
    head.write(kind, 'latin1');
    head.writeUInt32BE(payload.length, 1);
    head.writeUInt32BE(checksumOf(head, payload), 5);
    this.hash.update(head).update(payload);
    this.pending.push(head, payload);
    this.pendingBytes += headBytes + payload.length;
    if (this.pendingBytes >= bufferBytes) await this.flush();
  }

  /** Seals the file with the hash of all that it holds, and gives that hash. */
  async end(): Promise<string> {
    const digest = this.hash.copy().digest();
    await this.write(frameKinds.end, digest);
    await this.flush();
    return digest.toString('hex');
  }

  private async flush(): Promise<void> {
    await this.file.writeFile(Buffer.concat(this.pending));
    this.pending = [];
    this.pendingBytes = 0;
  }
}

export class FrameReader {
  private readonly hash = createHash('sha256');
  private buffered = Buffer.alloc(0);
  private offset = 0;

  constructor(
    private readonly file: FileHandle,
    private readonly size: number,
    private readonly name: string,
  ) {}

  /** Every frame up to the end frame, which comes only if the whole file is sound. */
  async *frames(): AsyncGenerator<Frame, void> {
    await this.requireMagic();
    for (;;) {
      const start = this.offset;
      const before = this.hash.copy();
      const head = await this.take(headBytes);
      const payload = await this.take(head.readUInt32BE(1));
      if (checksumOf(head, payload) !== head.readUInt32BE(5)) {
        throw this.damaged(`the checksum of the part at byte ${start} does not match`);
      }
      const kind = head.toString('latin1', 0, 1);
      if (kind === frameKinds.end) {
        if (!before.digest().equals(payload)) throw this.damaged('parts are missing or changed');
        if (this.offset < this.size) throw this.damaged('something follows its end');
      }
      yield { kind, payload };
      if (kind === frameKinds.end) return;
    }
  }

  damaged(cause: string): Refusal {
    const detail = `The backup ${this.name} is damaged: ${cause}. Copy it again, or use another.`;
    return new Refusal('invalid', 'backup.damaged', detail);
  }

  private async requireMagic(): Promise<void> {
    const start = await this.take(Math.min(magic.length, this.size));
    if (this.size > 0 && start.equals(magic.subarray(0, start.length))) return;
    const detail = `${this.name} is not a Strata backup: ${describe(start)}.`;
    throw new Refusal('invalid', 'backup.not-a-backup', detail);
  }

  private async take(count: number): Promise<Buffer> {
    if (count > this.size - this.offset) {
      const detail = `The backup ${this.name} is cut short or damaged: it ends at byte ${this.size}, before its end mark. Copy it again, or use another.`;
      throw new Refusal('invalid', 'backup.truncated', detail);
    }
    while (this.buffered.length < count) {
      const more = Buffer.allocUnsafe(Math.max(bufferBytes, count - this.buffered.length));
      const at = this.offset + this.buffered.length;
      const { bytesRead } = await this.file.read(more, 0, Math.min(more.length, 2 ** 30), at);
      if (bytesRead === 0) throw this.damaged('it shrank while it was being read');
      this.buffered = Buffer.concat([this.buffered, more.subarray(0, bytesRead)]);
    }
    const taken = this.buffered.subarray(0, count);
    this.buffered = this.buffered.subarray(count);
    this.offset += count;
    this.hash.update(taken);
    return taken;
  }
}

function describe(start: Buffer): string {
  const text = start.toString('latin1');
  if (text === '') return 'it is empty';
  if (text.startsWith('\x1f\x8b') || text.startsWith('PK')) return 'it is an archive, so unpack it';
  if (text.startsWith('SQLite')) return 'it is a SQLite file, which belongs in a data folder';
  if (/^.{0,3}S\0?t\0?r\0?a\0?t\0?a/s.test(text)) {
    return 'it has been converted as if it were text, so copy the original in binary mode';
  }
  return 'give a file that "strata backup" wrote';
}
