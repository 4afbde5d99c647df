import {
  AccessDeniedError,
  jsonEvent,
  MaxAppendSizeExceededError,
  NotLeaderError,
  StreamDeletedError,
  StreamNotFoundError,
  WrongExpectedVersionError,
  type EventData,
  type EventStoreDBClient,
  type JSONEventType,
  type ReadStreamOptions,
  type StreamMetadata,
} from '@eventstore/db-client';
import { Observable, merge, repeat, retry, switchMap, timer } from 'rxjs';
import { Refusal } from '../../domain/refusal.js';
import type { Address } from './address.js';
import { Connection, type Timing } from './connection.js';

export interface NewEvent {
  readonly type: string;
  readonly data: Readonly<Record<string, unknown>>;
  readonly metadata?: Readonly<Record<string, unknown>>;
}

export interface StoredEvent {
  readonly id: string;
  readonly revision: number;
  readonly type: string;
  readonly data: unknown;
  readonly metadata: unknown;
}

const resubscribeMs = 250;
const pollMs = 2000;
/** The server gives these before it has begun to write. */
const rejections = [
  NotLeaderError,
  AccessDeniedError,
  MaxAppendSizeExceededError,
  StreamDeletedError,
];

/** The streams under one prefix. A stream's length is its last revision plus one. */
export class Streams {
  readonly prefix: string;
  private readonly connection: Connection;

  constructor(address: Address, timing: Timing) {
    this.prefix = address.prefix;
    this.connection = new Connection(address, timing, (client, heard) =>
      this.collect(client, heard, `${this.prefix}-log`, { maxCount: 1 }),
    );
  }

  /**
   * Gives the stream's new length, or undefined if it did not have `length`. A repeat has the same
   * event ids, so the server takes it for the first attempt if that one was stored.
   */
  append(stream: string, length: number | 'any', events: readonly NewEvent[]) {
    const proposed = events.map(propose);
    return this.connection.call((client) => this.send(client, stream, length, proposed));
  }

  /** As `append`, for a caller who must never hear "not written" of events that may be stored. */
  async commit(stream: string, length: number, events: readonly NewEvent[]) {
    const proposed = events.map(propose);
    let unanswered = 0;
    try {
      return await this.connection.call(async (client, heard) => {
        unanswered++;
        const grown = await this.send(client, stream, length, proposed).catch((error) => {
          if (rejections.some((kind) => error instanceof kind)) unanswered--;
          throw error;
        });
        if (grown !== undefined || --unanswered === 0) return grown;
        // A deposed leader also finds conflicts with events that will be cut off, while its
        // successor may have stored an earlier attempt. A read shows only what is replicated.
        const where = { fromRevision: BigInt(length), maxCount: 1 };
        const [stored] = await this.collect(client, heard, stream, where);
        if (!stored) throw new Error('its leader has no majority');
        return stored.id === proposed[0]?.id ? length + proposed.length : undefined;
      });
    } catch (error) {
      throw unanswered > 0 ? outcomeUnknown() : error;
    }
  }

  page(stream: string, from: number, maxCount: number): Promise<StoredEvent[]> {
    return this.read(stream, { fromRevision: BigInt(from), maxCount });
  }

  /** In pages, so that a slow consumer holds no call open and a cut repeats little. */
  async *all(stream: string, pageSize = 1000): AsyncIterable<StoredEvent> {
    for (let from = 0; ;) {
      const page = await this.page(stream, from, pageSize);
      yield* page;
      const last = page[pageSize - 1];
      if (!last) return;
      from = last.revision + 1;
    }
  }

  async last(stream: string): Promise<StoredEvent | undefined> {
    const options = { fromRevision: 'end', direction: 'backwards', maxCount: 1 } as const;
    return (await this.read(stream, options))[0];
  }

  async length(stream: string): Promise<number> {
    return ((await this.last(stream))?.revision ?? -1) + 1;
  }

  /**
   * The stream's length: at first, whenever it grows, and after every lost subscription. It is also
   * asked for now and then, as a leader that is cut off from its cluster keeps subscriptions open.
   */
  lengths(stream: string): Observable<number> {
    const polled = timer(pollMs).pipe(
      switchMap(() => this.length(stream)),
      retry(),
      repeat(),
    );
    return merge(this.subscribed(stream), polled);
  }

  async setMetadata(stream: string, metadata: StreamMetadata): Promise<void> {
    await this.connection.call((client) =>
      client.setStreamMetadata(stream, metadata, this.connection.options),
    );
  }

  async delete(stream: string): Promise<void> {
    await this.connection.call((client) =>
      client.deleteStream(stream, this.connection.options).catch((error) => {
        const absent =
          error instanceof WrongExpectedVersionError || error instanceof StreamNotFoundError;
        if (!absent) throw error;
      }),
    );
  }

  close(): void {
    this.connection.close();
  }

  private subscribed(stream: string): Observable<number> {
    return new Observable<number | undefined>((subscriber) => {
      const follow = async () => {
        const link = await this.connection.link();
        await link.guard(async () => {
          if (subscriber.closed) return;
          const options = { ...this.connection.options, fromRevision: 'end' } as const;
          const subscription = link.client.subscribeToStream(stream, options);
          subscriber.add(() => void subscription.unsubscribe().catch(() => undefined));
          await new Promise((ended) => {
            subscription
              .on('confirmation', () => subscriber.next(undefined))
              .on('data', ({ event }) => subscriber.next(event && Number(event.revision) + 1))
              .on('error', (error) => link.drop(error))
              .on('end', () => ended(undefined));
          });
        });
        throw new Error('The subscription has ended.');
      };
      follow().catch((error) => subscriber.error(error));
    }).pipe(
      // A new subscription starts at the end, so what came before it has to be asked for.
      switchMap((length) => (length === undefined ? this.length(stream) : [length])),
      retry({ delay: resubscribeMs }),
    );
  }

  private async send(
    client: EventStoreDBClient,
    stream: string,
    length: number | 'any',
    proposed: EventData[],
  ): Promise<number | undefined> {
    const expectedRevision =
      length === 'any' ? length : length === 0 ? 'no_stream' : BigInt(length - 1);
    try {
      const options = { ...this.connection.options, expectedRevision } as const;
      const result = await client.appendToStream(stream, proposed, options);
      return Number(result.nextExpectedRevision) + 1;
    } catch (error) {
      if (error instanceof WrongExpectedVersionError) return undefined;
      throw error;
    }
  }

  private read(stream: string, options: ReadStreamOptions): Promise<StoredEvent[]> {
    return this.connection.call((client, heard) => this.collect(client, heard, stream, options));
  }

  private collect(
    client: EventStoreDBClient,
    heard: () => void,
    stream: string,
    options: ReadStreamOptions,
  ): Promise<StoredEvent[]> {
    return new Promise((resolve, reject) => {
      const events: StoredEvent[] = [];
      client
        .readStream(stream, { ...this.connection.options, ...options })
        .on('data', ({ event }) => {
          heard();
          if (event) events.push({ ...event, revision: Number(event.revision) });
        })
        .on('error', (error) =>
          error instanceof StreamNotFoundError ? resolve([]) : reject(error),
        )
        .on('end', () => resolve(events));
    });
  }
}

const propose = (event: NewEvent) => jsonEvent(event as JSONEventType);

const outcomeUnknown = () =>
  new Refusal(
    'unavailable',
    'log.outcome-unknown',
    'EventStoreDB went away during the write, which is either stored whole or not at all. ' +
      'Send it again with the same Idempotency-Key, or read before you repeat it.',
  );
