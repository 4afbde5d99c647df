// Whole numbers of up to 53 bits, in as many bytes as they need: seven bits a byte, lowest first.

const longest = 9;

export class VarintWriter {
  private bytes = new Uint8Array(4096);
  private length = 0;

  unsigned(value: number): void {
    this.makeRoom();
    const { bytes } = this;
    let rest = value;
    while (rest > 127) {
      bytes[this.length++] = rest | 128;
      rest = rest > 0x7fffffff ? Math.floor(rest / 128) : rest >> 7;
    }
    bytes[this.length++] = rest;
  }

  /** The first byte has the sign as its lowest bit. Doubling the value instead could round it. */
  signed(value: number): void {
    this.makeRoom();
    const size = Math.abs(value);
    this.bytes[this.length++] = ((size & 63) << 1) | (value < 0 ? 1 : 0) | (size > 63 ? 128 : 0);
    if (size > 63) this.unsigned(size > 0x7fffffff ? Math.floor(size / 64) : size >> 6);
  }

  /** Gives what has been written, and starts afresh. */
  take(): Uint8Array {
    const taken = this.bytes.slice(0, this.length);
    this.length = 0;
    return taken;
  }

  private makeRoom(): void {
    if (this.length + longest <= this.bytes.length) return;
    const { bytes } = this;
    (this.bytes = new Uint8Array(bytes.length * 2)).set(bytes);
  }
}

export class VarintReader {
  private at = 0;

  constructor(private readonly bytes: Uint8Array) {}

  unsigned(): number {
    const { bytes } = this;
    let byte = bytes[this.at++] as number;
    let value = byte & 127;
    for (let scale = 128; byte > 127; scale *= 128) {
      byte = bytes[this.at++] as number;
      value += (byte & 127) * scale;
    }
    return value;
  }

  signed(): number {
    const byte = this.bytes[this.at++] as number;
    const size = ((byte >> 1) & 63) + (byte > 127 ? this.unsigned() * 64 : 0);
    return byte & 1 ? -size : size;
  }
}
