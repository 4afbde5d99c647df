import { createHash } from 'node:crypto';
import { dayMs } from '../../domain/time.js';
import type { SideRecord, SideStore } from '../event-log.js';
import type { Streams } from './streams.js';

/** The last event of a key's stream. Without a value, the record has been deleted. */
type Entry = {
  readonly key: string;
  readonly value?: string;
  readonly expires?: number;
  /** Until when a list of keys holds this one. */
  readonly listedUntil: number;
};

const briefListMs = 7 * dayMs;
const forever = Number.MAX_SAFE_INTEGER;

/**
 * A stream for each key, whose length is the record's version. The server cannot list streams, so
 * keys are also noted in a list: short-lived ones, which are many, in one that forgets them.
 */
export class EventStoreSideStore implements SideStore {
  private readonly lastingList: string;
  private readonly briefList: string;
  private briefListForgets = false;

  constructor(
    private readonly streams: Streams,
    private readonly requireWritable: () => void,
  ) {
    this.lastingList = `${streams.prefix}-keys`;
    this.briefList = `${streams.prefix}-keys-brief`;
  }

  async get(key: string): Promise<SideRecord | undefined> {
    return (await this.load(key)).record;
  }

  async put(key: string, value: string, version: number | undefined, lifetimeMs?: number) {
    this.requireWritable();
    const { stream, length, record, listedUntil: listed } = await this.load(key);
    if (record?.version !== version) return undefined;
    if (length === 0) await this.streams.setMetadata(stream, { maxCount: 1 });
    const expires = lifetimeMs === undefined ? undefined : Date.now() + lifetimeMs;
    const needed = expires ?? forever;
    const listedUntil = listed >= needed ? listed : await this.list(key, needed);
    const data: Entry = { key, value, expires, listedUntil };
    return this.streams.append(stream, length, [{ type: 'SideRecordPut', data }]);
  }

  async delete(key: string, version: number): Promise<boolean> {
    this.requireWritable();
    const { stream, length, record, listedUntil } = await this.load(key);
    if (record?.version !== version) return false;
    const deleted = { type: 'SideRecordDeleted', data: { key, listedUntil } };
    return (await this.streams.append(stream, length, [deleted])) !== undefined;
  }

  async keys(prefix: string): Promise<string[]> {
    const listed = new Set<string>();
    for (const list of [this.lastingList, this.briefList]) {
      for await (const { data } of this.streams.all(list)) {
        const { key } = data as Pick<Entry, 'key'>;
        if (key.startsWith(prefix)) listed.add(key);
      }
    }
    const keys: string[] = [];
    for (const key of listed) if (await this.get(key)) keys.push(key);
    return keys.sort();
  }

  private async list(key: string, needed: number): Promise<number> {
    const briefUntil = Date.now() + briefListMs;
    const brief = needed <= briefUntil;
    if (brief && !this.briefListForgets) {
      await this.streams.setMetadata(this.briefList, { maxAge: (briefListMs + dayMs) / 1000 });
      this.briefListForgets = true;
    }
    const listed = { type: 'SideKeyListed', data: { key } };
    await this.streams.append(brief ? this.briefList : this.lastingList, 'any', [listed]);
    return brief ? briefUntil : forever;
  }

  private async load(key: string) {
    // Hashed as JSON, which keeps lone surrogates apart.
    const hash = createHash('sha256').update(JSON.stringify(key)).digest('hex');
    const stream = `${this.streams.prefix}-side-${hash}`;
    const last = await this.streams.last(stream);
    const length = last ? last.revision + 1 : 0;
    const { value, expires, listedUntil = 0 } = (last?.data ?? {}) as Partial<Entry>;
    let record: SideRecord | undefined;
    if (value !== undefined && (expires ?? forever) > Date.now()) {
      record = { value, version: length, ...(expires !== undefined && { expires }) };
    }
    return { stream, length, record, listedUntil };
  }
}
