import { crc32 } from 'node:zlib';
import yauzl from 'yauzl';
import { requireWithin } from '../domain/limits.js';
import { requireMemory } from '../domain/memory.js';

export interface ZipLimits {
  readonly archiveEntries: number;
  /** Of the entries that are read, together. */
  readonly unpackedBytes: number;
}

/** A ZIP file that is safe to unpack. A damaged one throws plain errors, for the caller to word. */
export class ZipArchive {
  private readonly opened = new Set<yauzl.Entry>();
  private unpackedBytes = 0;

  private constructor(
    private readonly zip: yauzl.ZipFile,
    private readonly entries: ReadonlyMap<string, yauzl.Entry>,
    private readonly limits: ZipLimits,
    private readonly what: string,
  ) {}

  /** `what` is the word for the file in a refusal, such as "workbook". */
  static async open(bytes: Uint8Array, limits: ZipLimits, what: string): Promise<ZipArchive> {
    const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    const zip = await yauzl.fromBufferPromise(buffer);
    requireWithin(zip.entryCount, limits.archiveEntries, `parts in the ${what}`);
    const entries = new Map<string, yauzl.Entry>();
    for await (const entry of zip.eachEntry()) entries.set(entry.fileName.toLowerCase(), entry);
    return new ZipArchive(zip, entries, limits, what);
  }

  /** In lower case. */
  get paths(): string[] {
    return [...this.entries.keys()];
  }

  async chunksOf(path: string): Promise<AsyncIterable<Buffer>> {
    const entry = this.entries.get(path.toLowerCase());
    if (!entry) throw new Error(`it lacks the part ${path}`);
    // yauzl fails a part that unpacks to more than it declares, so this figure can be trusted.
    if (!this.opened.has(entry)) this.unpackedBytes += entry.uncompressedSize;
    this.opened.add(entry);
    requireWithin(
      this.unpackedBytes,
      this.limits.unpackedBytes,
      `bytes in the unpacked ${this.what}`,
    );
    return this.zip.openReadStreamPromise(entry);
  }

  /** The same, whole. yauzl does not look at checksums, so this does. */
  async read(path: string): Promise<Buffer> {
    const chunks = await this.chunksOf(path);
    const entry = this.entries.get(path.toLowerCase()) as yauzl.Entry;
    requireMemory(0, `The unpacked ${this.what}`, entry.uncompressedSize);
    const bytes = Buffer.allocUnsafe(entry.uncompressedSize);
    let [length, checksum] = [0, 0];
    for await (const chunk of chunks) {
      length += chunk.copy(bytes, length);
      checksum = crc32(chunk, checksum);
    }
    if (checksum !== entry.crc32) throw new Error(`its part ${path} is damaged`);
    return bytes.subarray(0, length);
  }
}
