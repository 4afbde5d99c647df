import { Readable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { isPauseDue } from '../domain/effort.js';
import { isLargeJson, jsonPieces } from '../domain/json-pieces.js';
import { stringifyJson } from '../domain/json.js';
import { sliceMs } from '../platform/cooperate.js';
import { FetchedListing, type Listing } from '../read/listing.js';

type Piece = string | Uint8Array;

const chunkLength = 64 * 1024;

/** A short list goes out in one piece. A long one is streamed, so that it holds up nobody. */
export function contentOf(listing: Listing<unknown>, asLines: boolean): Piece | Readable {
  if (listing instanceof FetchedListing)
    return Readable.from(fetchedLines(listing), { objectMode: false });
  return wholeOrStreamed(asLines ? lines(listing) : page(listing));
}

/** Any other answer, which is streamed too if it is large. */
export const jsonContent = (body: unknown): Piece | Readable =>
  isLargeJson(body) ? textContent(jsonPieces(body)) : stringifyJson(body);

/** Texts of any size that are made as they are sent. */
export const textContent = (texts: Iterable<string>): Piece | Readable =>
  wholeOrStreamed(chunked(texts));

function wholeOrStreamed(pieces: Generator<Piece, void>): Piece | Readable {
  // Taking the first pieces now lets most refusals still become a problem response.
  const head: Piece[] = [];
  const deadline = performance.now() + 2 * sliceMs;
  for (
    let length = 0;
    head.length < 3 || (length < 3 * chunkLength && performance.now() < deadline);
  ) {
    const step = pieces.next();
    if (step.done) return together(head);
    head.push(step.value);
    length += step.value.length;
  }
  return Readable.from(paced(head, pieces), { objectMode: false });
}

function together(pieces: readonly Piece[]): Piece {
  if (pieces.every((piece) => typeof piece === 'string')) return pieces.join('');
  return Buffer.concat(
    pieces.map((piece) => (typeof piece === 'string' ? Buffer.from(piece) : piece)),
  );
}

async function* paced(head: readonly Piece[], rest: Iterable<Piece>): AsyncIterable<Piece> {
  yield together(head);
  let deadline = 0;
  for (const piece of rest) {
    if (piece.length > 0) yield piece;
    if (performance.now() < deadline) continue;
    // Only at a `yield` does the stream of a caller who has gone end this loop.
    if (piece.length === 0) yield piece;
    await setImmediate();
    deadline = performance.now() + sliceMs;
  }
}

async function* fetchedLines({ pieces }: FetchedListing<unknown>): AsyncIterable<Piece> {
  for await (const items of pieces) yield* lines({ items });
}

function* lines({
  items,
  joined,
}: Pick<Listing<unknown>, 'items' | 'joined'>): Generator<Piece, void> {
  let isEmpty = true;
  for (const piece of joined?.('\n') ?? join(items, '\n')) {
    isEmpty &&= piece.length === 0;
    yield piece;
  }
  if (!isEmpty) yield '\n';
}

function* page({ position, total, next, items, joined }: Listing<unknown>): Generator<Piece, void> {
  yield `{"position":${position},"total":${total},"items":[`;
  yield* joined?.(',') ?? join(items, ',');
  yield `],"next":${JSON.stringify(next)}}`;
}

function join(items: Iterable<unknown>, separator: string): Iterable<string> {
  return chunked(
    (function* () {
      let before = '';
      for (const item of items) {
        if (isLargeJson(item)) {
          yield before;
          yield* jsonPieces(item);
        } else yield before + stringifyJson(item);
        before = separator;
      }
    })(),
  );
}

/** A piece also ends when its texts were slow to make, as with a runaway generator. */
function* chunked(texts: Iterable<string>): Generator<string, void> {
  let [piece, count, deadline] = ['', 0, performance.now() + sliceMs];
  for (const text of texts) {
    piece += text;
    const isLate = (++count % 16 === 0 || isPauseDue()) && performance.now() >= deadline;
    if (piece.length < chunkLength && !isLate) continue;
    yield piece;
    [piece, deadline] = ['', performance.now() + sliceMs];
  }
  yield piece;
}
