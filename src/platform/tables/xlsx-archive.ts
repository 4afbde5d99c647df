import { setImmediate } from 'node:timers/promises';
import { SaxesParser } from 'saxes';
import { requireWithin } from '../../domain/limits.js';
import { requireMemory } from '../../domain/memory.js';
import { Refusal } from '../../domain/refusal.js';
import { ZipArchive } from '../zip.js';
import { tableLimits } from './table.js';

export type Attributes = Readonly<Record<string, string | undefined>>;

/** Element names come without their namespace prefix. */
export interface XmlVisitor {
  open?(name: string, attributes: Attributes): void;
  /** `text` is that of an element without children. */
  close?(name: string, text: string): void;
  isDone?(): boolean;
}

const xmlDepthMax = 64;
/** Above the longest value with every character escaped. */
const untaggedBytesMax = 32 * 1024 * 1024;

export function damaged(cause: string): Refusal {
  const detail = `The file is not a readable xlsx workbook: ${cause.replace(/\.$/, '')}. Save it again as .xlsx or as CSV.`;
  return new Refusal('malformed', 'table.malformed', detail);
}

const asRefusal = (error: unknown) =>
  error instanceof Refusal ? error : damaged(error instanceof Error ? error.message : 'damaged');

const localName = (name: string) => name.slice(name.indexOf(':') + 1);

/** The XML parts of a workbook, streamed so that none is ever unpacked as a whole. */
export class XlsxArchive {
  private constructor(private readonly zip: ZipArchive) {}

  static async open(bytes: Uint8Array): Promise<XlsxArchive> {
    try {
      return new XlsxArchive(await ZipArchive.open(bytes, tableLimits, 'workbook'));
    } catch (error) {
      throw asRefusal(error);
    }
  }

  async visit(path: string, visitor: XmlVisitor): Promise<void> {
    const parser = new SaxesParser();
    let [text, depth, untaggedBytes] = ['', 0, 0];
    parser.on('opentag', ({ name, attributes }) => {
      requireWithin(++depth, xmlDepthMax, 'levels of XML');
      [text, untaggedBytes] = ['', 0];
      visitor.open?.(localName(name), attributes);
    });
    parser.on('text', (part) => (text += part));
    parser.on('cdata', (part) => (text += part));
    parser.on('closetag', ({ name }) => {
      depth--;
      visitor.close?.(localName(name), text);
    });
    try {
      const decoder = new TextDecoder('utf-8', { fatal: true });
      for await (const chunk of await this.zip.chunksOf(path)) {
        requireWithin((untaggedBytes += chunk.length), untaggedBytesMax, 'bytes in one cell');
        requireMemory(0, 'This workbook');
        parser.write(decoder.decode(chunk, { stream: true }));
        if (visitor.isDone?.()) return;
        await setImmediate();
      }
      parser.close();
    } catch (error) {
      throw asRefusal(error);
    }
  }
}
