import { isUtf8 } from 'node:buffer';
import { countJsonValues } from '../domain/document-size.js';
import { isList, isRecord, jsonDepthMax, parseJson } from '../domain/json.js';
import { requireWithin } from '../domain/limits.js';
import { requireMemory } from '../domain/memory.js';
import { Refusal } from '../domain/refusal.js';
import { type Work, finish } from '../domain/work.js';
import { parseDocument, valueBytes } from './documents.js';
import { decodeText } from './text-decoding.js';

/** Whole entries of a list, without the commas or brackets around them. */
interface Slice {
  readonly start: number;
  readonly end: number;
  /** If it has no number and no deep nesting, `JSON.parse` alone reads it exactly. */
  readonly isPlain: boolean;
}

/** Reads the entries of a slice faster than `JSON.parse`, or gives up with undefined. */
type FastParser = (entries: string) => unknown[] | undefined;

/** Small enough that what a slice parses into dies in the young generation. */
const defaultSliceBytes = 64 * 1024;
/** @limit Raw ingest | One candidate | {} bytes */
const largestPart = 32 * 1024 * 1024;
const [quote, backslash, comma, space, newline] = [0x22, 0x5c, 0x2c, 0x20, 0x0a];
const [openList, openObject, closeObject] = [0x5b, 0x7b, 0x7d];

/**
 * A JSON object whose members are long lists, parsed a slice at a time. `JSON.parse` on the whole
 * would hold the thread for seconds, and several times the document's size in memory.
 */
export class SlicedJson {
  /** The document, with `[n]` standing in for its nth list. */
  outline: unknown;
  private readonly bytes: Buffer;
  private readonly lists: Slice[][] = [];
  private at = 0;
  private depth = 0;
  private sliceStart = 0;
  private isPlain = true;
  private open?: Slice[];

  private constructor(
    given: Buffer,
    private readonly shortcut: FastParser | undefined,
    private readonly sliceBytes: number,
  ) {
    const isClean = given[0] !== 0xef && !given.subarray(0, 4096).includes(0) && isUtf8(given);
    this.bytes = isClean ? given : Buffer.from(decodeText(given));
  }

  static *read(
    bytes: Buffer,
    shortcut?: FastParser,
    sliceBytes = defaultSliceBytes,
  ): Work<SlicedJson> {
    const json = new SlicedJson(bytes, shortcut, sliceBytes);
    while (json.scan(1024 * 1024)) yield;
    json.outline = json.parseOutline();
    if (json.outline === undefined) throw yield* json.syntaxError();
    if (!isRecord(json.outline)) return json;
    const inUse = Object.values(json.outline).filter(isList).length;
    if (inUse === json.lists.length) return json;
    throw new Refusal('malformed', 'json.repeated-key', 'A list of the document appears twice.');
  }

  /** The entries of a list of the outline. */
  *partsOf([number]: readonly unknown[]): Iterable<readonly unknown[]> {
    const slices = this.lists[number as number] ?? [];
    for (const slice of slices) {
      const entries = this.parse(slice, slices);
      if (entries) {
        yield entries;
        continue;
      }
      // Empty parts let the caller pause while the fault is sought.
      const search = this.syntaxError();
      for (let step = search.next(); ; step = search.next()) {
        if (step.done) throw step.value;
        yield [];
      }
    }
  }

  /** Notes the slices in the next bytes. It tells no good JSON from bad: the parser does. */
  private scan(count: number): boolean {
    const { bytes } = this;
    const { length } = bytes;
    const stop = Math.min(length, this.at + count);
    let { at, depth } = this;
    for (; at < stop; at++) {
      const byte = bytes[at] as number;
      if (byte === quote) {
        for (at++; at < length; at++) {
          const inner = bytes[at];
          if (inner === quote) break;
          if (inner === backslash) at++;
        }
      } else if (byte === comma) {
        if (depth === 2 && at - this.sliceStart >= this.sliceBytes) this.cut(at);
      } else if ((byte | 0x20) === openObject) {
        if (++depth > jsonDepthMax) this.isPlain = false;
        if (depth !== 2 || byte !== openList) continue;
        this.lists.push((this.open = []));
        [this.sliceStart, this.isPlain] = [at + 1, true];
      } else if ((byte | 0x20) === closeObject) {
        if (depth-- !== 2) continue;
        this.cut(at);
        this.open = undefined;
      } else if (byte >= 0x30 && byte <= 0x39) this.isPlain = false;
    }
    [this.at, this.depth] = [at, depth];
    if (at >= length) this.cut(length);
    return at < length;
  }

  private cut(end: number): void {
    this.open?.push({ start: this.sliceStart, end, isPlain: this.isPlain });
    [this.sliceStart, this.isPlain] = [end + 1, true];
  }

  private parseOutline(): unknown {
    let text = '';
    let from = 0;
    for (const [number, slices] of this.lists.entries()) {
      text += `${this.text(from, slices[0]?.start ?? from)}${number}`;
      from = slices.at(-1)?.end ?? from;
      requireWithin(number + 1, 1000, 'lists at the top of the document');
    }
    text += this.text(from, this.bytes.length);
    requireWithin(text.length, largestPart, 'bytes outside the lists of the document');
    requireRoomToParse(text);
    return unlessMalformed(() => parseJson(text));
  }

  private parse(slice: Slice, list: readonly Slice[]): readonly unknown[] | undefined {
    const inner = this.text(slice.start, slice.end);
    if (inner.length > 16 * defaultSliceBytes) requireRoomToParse(inner);
    const usual = slice.isPlain ? unlessMalformed(() => this.shortcut?.(inner)) : undefined;
    if (usual) return usual;
    const text = `[${inner}]`;
    const entries = unlessMalformed((): unknown =>
      slice.isPlain ? JSON.parse(text) : parseJson(text, jsonDepthMax - 1),
    );
    // An empty slice beside others is a stray comma.
    return isList(entries) && (entries.length > 0 || list.length === 1) ? entries : undefined;
  }

  private text(start: number, end: number): string {
    requireWithin(end - start, largestPart, 'bytes in one entry of the document');
    requireMemory(2 * (end - start), 'This JSON');
    return this.bytes.toString('utf8', start, end);
  }

  /** Blanks out the sound slices before the fault, so that the parser is quick to name its place. */
  private *syntaxError(): Work<unknown> {
    const parts: Buffer[] = [];
    let from = 0;
    search: for (const slices of this.lists) {
      if (slices[0] && !this.parse(slices[0], slices)) break;
      for (const [index, slice] of slices.entries()) {
        // The slice before the fault stays, as the fault may be the comma between the two.
        const next = slices[index + 1];
        if (next && !this.parse(next, slices)) break search;
        const end = next?.start ?? slice.end;
        parts.push(
          this.bytes.subarray(from, slice.start),
          blank(this.bytes.subarray(slice.start, end)),
        );
        from = end;
        yield;
      }
    }
    try {
      parseDocument(Buffer.concat([...parts, this.bytes.subarray(from)]), { format: 'json' });
    } catch (error) {
      return error;
    }
    return new Refusal('malformed', 'json.malformed', 'Malformed JSON.');
  }
}

function requireRoomToParse(text: string): void {
  requireMemory(2 * text.length + finish(countJsonValues(text)) * valueBytes, 'This JSON');
}

function unlessMalformed<T>(parse: () => T): T | undefined {
  try {
    return parse();
  } catch {
    return undefined;
  }
}

/** The same lines, with a space for each UTF-16 unit. */
function blank(bytes: Buffer): Buffer {
  const text = bytes.toString();
  const blanked = Buffer.alloc(text.length, space);
  for (let at = text.indexOf('\n'); at !== -1; at = text.indexOf('\n', at + 1))
    blanked[at] = newline;
  return blanked;
}
