import { Refusal } from '../../domain/refusal.js';
import { megabytes } from '../../http/route.js';
import { graphqlLimits } from '../limits.js';

const chunkLength = 64 * 1024;

/** What the answers that are being worked out take together. */
export interface Room {
  bytes: number;
}

/** An answer as it grows. It is kept as bytes, which are outside the heap and can be counted. */
export class AnswerText {
  private readonly chunks: Buffer[] = [];
  private text = '';
  private bytes = 0;

  constructor(
    private readonly maxBytes: number,
    private readonly room: Room,
  ) {}

  add(text: string): void {
    this.text += text;
    if (this.text.length >= chunkLength) this.flush();
  }

  finish(): Buffer[] {
    this.flush();
    return this.chunks;
  }

  release(): void {
    this.room.bytes -= this.bytes;
  }

  private flush(): void {
    const chunk = Buffer.from(this.text);
    this.text = '';
    this.chunks.push(chunk);
    this.bytes += chunk.length;
    this.room.bytes += chunk.length;
    if (this.bytes > this.maxBytes) {
      const detail = `The answer is larger than ${this.maxBytes / megabytes(1)} MB, which is the limit. Select fewer fields, or page with "limit" and "offset".`;
      throw new Refusal('too-large', 'limit.exceeded', detail);
    }
    // Small answers go on being served while large ones take up the room.
    if (this.chunks.length > 16 && this.room.bytes > graphqlLimits.bytesInProgress) {
      const detail = 'Too many large answers are being worked out at once. Try again shortly.';
      throw new Refusal('unavailable', 'server.busy', detail);
    }
  }
}
