import { EventEmitter } from 'node:events';

/** The streams, and the server's rules for revisions, repeats, metadata and deletion. */
export class Database extends EventEmitter {
  /** By name: `{ events, deletedBefore }`. Tests may change it to do damage. */
  streams = new Map();

  constructor() {
    super();
    this.setMaxListeners(0);
  }

  /** `expected` is a revision, 'any', 'no_stream' or 'stream_exists'. */
  append(name, expected, proposed) {
    const stream = this.streams.get(name) ?? { events: [], deletedBefore: 0 };
    const { events } = stream;
    const current = events.length - 1;
    const exists = this.exists(name);
    if (expected === 'stream_exists' && !exists) return { ok: false, current: -1 };
    // A repeat succeeds without writing, even after later events. Only the ids are compared.
    const after = expected === 'no_stream' ? -1 : expected;
    const first =
      typeof after === 'number'
        ? after + 1
        : events.findLastIndex(({ id }) => id === proposed[0]?.id);
    if (proposed.length > 0 && proposed.every(({ id }, n) => events[first + n]?.id === id))
      return { ok: true, current: first + proposed.length - 1 };
    const isMet =
      expected === 'no_stream' ? !exists : typeof after !== 'number' || after === current;
    if (!isMet) return { ok: false, current };
    this.streams.set(name, stream);
    const added = proposed.map((event, n) => ({
      ...event,
      revision: current + 1 + n,
      created: Date.now(),
    }));
    events.push(...added);
    this.emit(`appended ${name}`, added);
    return { ok: true, current: events.length - 1 };
  }

  exists(name) {
    const stream = this.streams.get(name);
    return stream !== undefined && stream.events.length > stream.deletedBefore;
  }

  /** `from` is a revision, which is included, or Infinity for the end. */
  read(name, from = 0, count = Infinity, backwards = false) {
    if (!this.exists(name)) return [];
    const { events, deletedBefore } = this.streams.get(name);
    const settings = this.streams.get(`$$${name}`)?.events.at(-1).data ?? '{}';
    const { $tb = 0, $maxCount = Infinity, $maxAge = Infinity } = JSON.parse(settings);
    const expired = events.findLastIndex(({ created }) => created < Date.now() - $maxAge * 1000);
    const first = Math.max(deletedBefore, $tb, events.length - $maxCount, expired + 1);
    const start = backwards ? Math.min(from, events.length - 1) : Math.max(from, first);
    return backwards
      ? events.slice(Math.max(first, start + 1 - count), start + 1).reverse()
      : events.slice(start, start + count);
  }

  /** A soft delete: a later append brings the stream back, and its revisions go on. */
  delete(name) {
    const stream = this.streams.get(name);
    if (stream) stream.deletedBefore = stream.events.length;
    return stream !== undefined || this.exists(`$$${name}`);
  }

  names() {
    return [...this.streams.keys()].filter((name) => this.exists(name));
  }
}
