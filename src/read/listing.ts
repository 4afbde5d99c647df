import { hash } from 'node:crypto';
import { isRecord, stringifyJson } from '../domain/json.js';
import { type Refusal, refuse } from '../domain/refusal.js';
import { type Work, finish } from '../domain/work.js';

export const defaultLimit = 100;
const pieceLength = 16 * 1024;

export interface Paging {
  /** Infinity for a stream. */
  readonly limit?: number;
  readonly cursor?: string;
}

/** Gives the JSON of items with a separator between them, in pieces of any size. */
export type Joined = (separator: string) => Iterable<string | Uint8Array>;

/** One page of a list. Its items may be worked out only as they are taken, and only once. */
export class Listing<T> {
  constructor(
    readonly position: number,
    readonly total: number,
    readonly items: Iterable<T>,
    readonly next: string | null,
    /** The JSON of the same items, where that is quicker to make than they are. */
    readonly joined?: Joined,
  ) {}
}

/** A list that is fetched piece by piece while it is sent. Only a stream can take one. */
export class FetchedListing<T> extends Listing<T> {
  constructor(
    position: number,
    readonly pieces: AsyncIterable<readonly T[]>,
  ) {
    super(position, 0, [], null);
  }
}

/** One thing that was read, and the position at which it was. */
export class Answer<T> {
  constructor(
    readonly position: number,
    readonly body: T,
    readonly etag?: string,
    /** The JSON of `body`, if it is at hand. */
    readonly text?: string,
  ) {}
}

/** Where a walk through the pages stands. It holds no value of any CI. */
export interface Cursor {
  readonly position: number;
  /** How many items came before. */
  readonly offset: number;
  /** Tells the query that it belongs to. */
  readonly query: string;
  /** With `definitions=now`, what "now" was on the first page. */
  readonly definitions?: number;
  /** The last CIID, from which the next page goes on without counting. */
  readonly after?: string;
  /** For a list that changes with time alone, what the time was on the first page. */
  readonly time?: number;
}

const badCursor = (cause: string): Refusal =>
  refuse(
    'malformed',
    'cursor.invalid',
    'cursor',
    `${cause} Pass "next" unchanged, with the same query, or start again without a cursor.`,
  );

export const encodeCursor = (cursor: Cursor): string =>
  Buffer.from(JSON.stringify(cursor)).toString('base64url');

export function decodeCursor(text: string | undefined): Cursor | undefined {
  if (!text) return undefined;
  let cursor: unknown;
  try {
    cursor = JSON.parse(Buffer.from(text, 'base64url').toString());
  } catch {
    // Refused below, like any other text that is no cursor.
  }
  const isCount = (value: unknown) => Number.isSafeInteger(value) && Number(value) >= 0;
  if (
    isRecord(cursor) &&
    [cursor.position, cursor.offset, cursor.definitions ?? 0, cursor.time ?? 0].every(isCount)
  ) {
    if (typeof cursor.query === 'string' && typeof (cursor.after ?? '') === 'string')
      return cursor as unknown as Cursor;
  }
  throw badCursor('This is not a cursor.');
}

/** The cursor to go on from, and the tag for the next. `query` is whatever decides items and order. */
export function resume(
  { cursor: text }: Paging,
  query: unknown,
): { cursor?: Cursor; tag: () => string } {
  const tag = () => hash('sha1', JSON.stringify(query), 'base64url').slice(0, 8);
  const cursor = decodeCursor(text);
  if (cursor && cursor.query !== tag()) throw badCursor('This cursor belongs to another query.');
  return { cursor, tag };
}

/** Pages anything that can give a range of its items. They must follow from the position alone. */
export function pageOf<T>(
  paging: Paging,
  query: unknown,
  position: number,
  total: number,
  range: (start: number, end: number) => Iterable<T>,
  definitions?: number,
): Listing<T> {
  const { cursor, tag } = resume(paging, query);
  const start = Math.min(cursor?.offset ?? 0, total);
  const end = Math.min(start + (paging.limit ?? defaultLimit), total);
  const next =
    end < total ? encodeCursor({ position, offset: end, query: tag(), definitions }) : null;
  return new Listing(position, total, range(start, end), next);
}

/** For a page of which one item may take long. It is sent with pauses inside its items. */
export function workedOut<T>({ position, total, items, next }: Listing<Work<T>>): Listing<T> {
  return new Listing(position, total, lazily(items, finish), next, function* (separator) {
    let [piece, lead] = ['', ''];
    for (const work of items) {
      let step = work.next();
      for (; !step.done; step = work.next()) yield '';
      piece += lead + stringifyJson(step.value);
      lead = separator;
      if (piece.length < pieceLength) continue;
      yield piece;
      piece = '';
    }
    yield piece;
  });
}

export function* lazily<T, U>(items: Iterable<T>, map: (item: T) => U): Iterable<U> {
  for (const item of items) yield map(item);
}
