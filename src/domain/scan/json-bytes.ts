const [QUOTE, BACKSLASH, ZERO] = [0x22, 0x5c, 0x30];

/** JSON text that is written again and again, as words that are copied four bytes at a time. */
export class Literal {
  readonly length: number;
  readonly words: Int32Array;

  constructor(json: string) {
    this.length = Buffer.byteLength(json);
    const bytes = Buffer.alloc(Math.ceil(this.length / 4) * 4);
    bytes.write(json);
    this.words = Int32Array.from({ length: bytes.length / 4 }, (_, at) =>
      bytes.readInt32LE(at * 4),
    );
  }
}

/** Writes JSON straight to UTF-8. Joining strings and encoding them takes several times as long. */
export class JsonBytes {
  length = 0;
  private bytes: Buffer = Buffer.alloc(0);
  private view: DataView = new DataView(this.bytes.buffer);

  constructor(private readonly usualLength: number) {}

  /** Gives what was written, and starts afresh. */
  take(): Uint8Array {
    const taken = this.bytes.subarray(0, this.length);
    this.bytes = this.bytes.subarray(0, 0);
    this.length = 0;
    return taken;
  }

  literal({ words, length }: Literal): void {
    this.reserve(length + 3);
    const { view, length: start } = this;
    for (let at = 0; at < words.length; at++)
      view.setInt32(start + at * 4, words[at] as number, true);
    this.length += length;
  }

  string(text: string): void {
    this.reserve(text.length + 2);
    const { bytes } = this;
    let end = this.length;
    bytes[end++] = QUOTE;
    for (let at = 0; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code < 0x20 || code > 0x7e || code === QUOTE || code === BACKSLASH)
        return this.json(JSON.stringify(text));
      bytes[end++] = code;
    }
    bytes[end++] = QUOTE;
    this.length = end;
  }

  number(value: number): void {
    if (value < 0 || value !== (value | 0)) return this.json(String(value));
    this.reserve(10);
    for (let rest = value; rest >= 10; rest = (rest / 10) | 0) this.length++;
    let [at, rest] = [this.length++, value];
    do this.bytes[at--] = ZERO + (rest % 10);
    while ((rest = (rest / 10) | 0) > 0);
  }

  /** For text that is JSON already. */
  json(text: string): void {
    this.reserve(text.length * 3);
    this.length += this.bytes.write(text, this.length);
  }

  private reserve(count: number): void {
    if (this.length + count > this.bytes.length) this.grow(this.length + count);
  }

  private grow(needed: number): void {
    const larger = Buffer.allocUnsafeSlow(Math.max(this.usualLength, needed * 2));
    this.bytes.copy(larger, 0, 0, this.length);
    this.bytes = larger;
    this.view = new DataView(larger.buffer, larger.byteOffset, larger.length);
  }
}
