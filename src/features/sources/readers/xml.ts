import { SaxesParser } from 'saxes';
import { Refusal } from '../../../domain/refusal.js';
import {
  type Notice,
  type SourceFile,
  incomplete,
  unreadable,
  warning,
} from '../../../domain/sources/reader.js';
import { decodeText } from '../../../platform/text-decoding.js';

export interface XmlElement {
  readonly name: string;
  readonly attributes: Readonly<Record<string, string>>;
  readonly children: XmlElement[];
  text: string;
}

export interface XmlShape {
  readonly root: string;
  /** These are given as they end, so that a long file is never one tree. */
  readonly given: readonly string[];
  /** Other elements are dropped, with all that they hold. */
  keeps(name: string, parent: string): boolean;
}

const xmlLimits = {
  /** @limit Sources | Depth of XML */
  depth: 64,
  /** @limit Sources | XML elements that are kept of one host or inventory */
  elements: 1_000_000,
} as const;

const charactersAtOnce = 65_536;
/** Tools write control characters, and nmap a command line's `--` into a comment. */
const harmless =
  /disallowed character\.|malformed (?:comment|character entity)|text data outside of root/;

/**
 * The elements of one or more documents in a row, up to where each breaks off. It resolves no
 * entity and opens nothing that a document names.
 */
export function* elementsIn(file: SourceFile, shape: XmlShape): Iterable<XmlElement | Notice> {
  const { text, isDamaged } = decode(file);
  if (text.trim() === '') throw unreadable('It is empty.');
  const roots = new RegExp(`<${shape.root}(?=[\\s>]|$)`, 'g');
  let start = roots.exec(text)?.index;
  if (start === undefined) throw unreadable(`It is not XML with the element <${shape.root}>.`);
  if (isDamaged) yield warning('Some of its bytes are not UTF-8, and were replaced.');
  let [given, lines] = [0, linesIn(text, 0, start)];
  while (start !== undefined) {
    const next: number | undefined = roots.exec(text)?.index;
    const document = new XmlDocument(shape);
    // An interrupted document ends where the next one is declared.
    const declared = next === undefined ? -1 : text.slice(start, next).lastIndexOf('<?xml ');
    const end = declared < 0 ? (next ?? text.length) : start + declared;
    for (let at = start; at < end && !document.isOver; at += charactersAtOnce) {
      const elements = document.write(text.slice(at, Math.min(at + charactersAtOnce, end)));
      given += elements.length;
      yield* elements;
    }
    const fault = document.faultAfter(lines);
    if (fault && given === 0 && next === undefined) throw unreadable(fault);
    if (fault) yield incomplete(fault);
    lines += next === undefined ? 0 : linesIn(text, start, next);
    start = next;
  }
}

function linesIn(text: string, from: number, to: number): number {
  let count = 0;
  for (let at = from; at < to; at++) if (text.charCodeAt(at) === 10) count++;
  return count;
}

/** One program's name in another code page, which agents do send, must not cost a host its report. */
function decode(file: SourceFile): { text: string; isDamaged?: boolean } {
  const declared = /<\?xml[^>]{0,40} encoding=["']((?:iso-8859|windows)-\d+)/i.exec(
    file.head(),
  )?.[1];
  for (const attempt of [() => file.text(), () => decodeText(file.bytes, declared ?? 'utf-8')]) {
    try {
      return { text: attempt() };
    } catch (error) {
      if (!(error instanceof Refusal) || !error.code.startsWith('encoding.')) throw error;
    }
  }
  const isWide = file.bytes[0] === 0xff && file.bytes[1] === 0xfe;
  return { text: Buffer.from(file.bytes).toString(isWide ? 'utf16le' : 'utf8'), isDamaged: true };
}

class XmlDocument {
  isOver = false;
  private fault?: { readonly cause: string; readonly line: number };
  private readonly parser = new SaxesParser();
  private readonly open: (XmlElement | undefined)[] = [];
  private readonly ended: XmlElement[] = [];
  private kept = 0;

  constructor(private readonly shape: XmlShape) {
    const { parser, open } = this;
    const addText = (text: string) => {
      const element = open.at(-1);
      if (element?.children.length === 0 && open.length > 1) element.text += text;
    };
    parser.on('text', addText);
    parser.on('cdata', addText);
    parser.on('opentag', ({ name, attributes }) => this.begin(name, attributes));
    parser.on('closetag', () => this.end());
    // Its messages quote the file.
    parser.on('error', ({ message }) => {
      if (harmless.test(message)) return;
      const isEntity = message.includes('undefined entity');
      this.fail(isEntity ? 'uses an entity, and none is resolved,' : 'is malformed');
    });
  }

  write(text: string): XmlElement[] {
    try {
      this.parser.write(text);
    } catch (error) {
      if (error !== stop) throw error;
    }
    return this.ended.splice(0);
  }

  faultAfter(lines: number): string | undefined {
    if (this.fault) return `Its XML ${this.fault.cause} in line ${lines + this.fault.line}.`;
    return this.isOver ? undefined : 'Its XML is cut off before the end.';
  }

  private begin(name: string, attributes: Record<string, string>): void {
    const { open, shape } = this;
    if (open.length === xmlLimits.depth) this.fail(`is over ${xmlLimits.depth} levels deep`);
    const parent = open.at(-1);
    const isKept = open.length === 0 || (parent && shape.keeps(name, parent.name));
    if (isKept && ++this.kept > xmlLimits.elements)
      this.fail(`has over ${xmlLimits.elements} elements`);
    open.push(isKept ? { name, attributes, children: [], text: '' } : undefined);
  }

  private end(): void {
    const element = this.open.pop();
    if (element && this.shape.given.includes(element.name)) {
      this.ended.push(element);
      this.kept = 0;
    } else if (element) this.open.at(-1)?.children.push(element);
    if (this.open.length > 0) return;
    this.isOver = true;
    throw stop;
  }

  private fail(cause: string): never {
    this.fault = { cause, line: this.parser.line };
    this.isOver = true;
    throw stop;
  }
}

/** The only way out of the parser in the middle of a text. */
const stop = new Error('The document is over');

export const childrenOf = (element: XmlElement | undefined, name: string): XmlElement[] =>
  element?.children.filter((child) => child.name === name) ?? [];
