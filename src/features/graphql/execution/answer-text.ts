import { noteAllocated } from '../../../domain/memory.js';
import { Refusal } from '../../../domain/refusal.js';
import { megabytes } from '../../../http/route.js';
import { graphqlLimits } from '../limits.js';

/** Most answers are small, so chunks start small and double. */
const [firstChunkBytes, chunkBytesMax] = [2048, megabytes(1)];
/** Up to this length, copying by hand beats a call into the runtime. */
const shortText = 64;
const [quote, backslash, space, tilde] = [0x22, 0x5c, 0x20, 0x7e];

/** What the answers that are being worked out take together. */
export interface AnswerMemory {
  bytes: number;
}

/** An answer as it grows. It is kept as bytes, which are outside the heap and can be counted. */
export class AnswerText {
  private readonly chunks: Buffer[] = [];
  private chunk = Buffer.allocUnsafe(firstChunkBytes);
  private used = 0;
  private bytes = 0;

  constructor(
    private readonly maxBytes: number,
    private readonly memory: AnswerMemory,
  ) {}

  /** For punctuation, names and numbers. */
  addAscii(text: string): void {
    const { length } = text;
    this.reserve(length);
    const { chunk, used } = this;
    for (let index = 0; index < length; index++) chunk[used + index] = text.charCodeAt(index);
    this.used += length;
  }

  /** Adds a text as a JSON string. */
  addString(text: string): void {
    if (text.length <= shortText && this.addPlainString(text)) return;
    const json = JSON.stringify(text);
    this.reserve(Buffer.byteLength(json));
    this.used += this.chunk.write(json, this.used);
  }

  finish(): Buffer[] {
    this.flush();
    return this.chunks;
  }

  release(): void {
    this.memory.bytes -= this.bytes;
  }

  /** False, with nothing added, if the text needs an escape or is not ASCII. */
  private addPlainString(text: string): boolean {
    const { length } = text;
    this.reserve(length + 2);
    const { chunk, used } = this;
    for (let index = 0; index < length; index++) {
      const code = text.charCodeAt(index);
      if (code < space || code > tilde || code === quote || code === backslash) return false;
      chunk[used + 1 + index] = code;
    }
    chunk[used] = chunk[used + 1 + length] = quote;
    this.used += length + 2;
    return true;
  }

  private reserve(length: number): void {
    if (this.used + length <= this.chunk.length) return;
    this.flush();
    const next = Math.min(2 * this.chunk.length, chunkBytesMax);
    this.chunk = Buffer.allocUnsafe(Math.max(next, length));
    this.used = 0;
  }

  private flush(): void {
    this.chunks.push(this.chunk.subarray(0, this.used));
    this.bytes += this.used;
    this.memory.bytes += this.used;
    if (this.bytes > this.maxBytes) {
      const detail = `The answer is larger than ${this.maxBytes / megabytes(1)} MB, which is the limit. Select fewer fields, or page with "limit" and "offset".`;
      throw new Refusal('too-large', 'limit.exceeded', detail);
    }
    noteAllocated(this.used);
    // Small answers go on being served while large ones take up the room.
    if (this.bytes > chunkBytesMax && this.memory.bytes > graphqlLimits.bytesInProgress) {
      const detail = 'Too many large answers are being worked out at once. Try again shortly.';
      throw new Refusal('unavailable', 'server.busy', detail);
    }
  }
}

export const bytesIn = (chunks: readonly Buffer[]): number =>
  chunks.reduce((sum, { length }) => sum + length, 0);
