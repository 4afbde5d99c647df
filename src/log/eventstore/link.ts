import { EventStoreDBClient, NotLeaderError } from '@eventstore/db-client';
import { badUrl, type Address } from './address.js';

interface WithChannel {
  getChannel(): Promise<{ close(): void }>;
}

/**
 * One client, used until its first failure. The client's own reconnecting is not safe: it leaves a
 * rejection unhandled if discovery fails meanwhile, and keeps a channel that has gone silent.
 */
export class Link {
  readonly client: EventStoreDBClient;
  readonly ready: Promise<unknown>;
  failure: Error | undefined;
  private readonly channel;
  private readonly waiting = new Set<(error: Error) => void>();

  constructor(address: Address, previous?: Link) {
    const moved = previous?.failure instanceof NotLeaderError ? previous.failure.leader : undefined;
    try {
      this.client = EventStoreDBClient.connectionString(
        address.connectionString(moved && `${moved.address}:${moved.port}`),
      );
    } catch (error) {
      throw badUrl((error as Error).message.replace(/\.$/, ''));
    }
    // The client offers no public way to close its connection.
    this.channel = (this.client as unknown as WithChannel).getChannel();
    this.ready = this.channel.catch((error: Error) => this.drop(error));
  }

  /** Settles as `call` does, unless the link is dropped first: a cancelled read looks complete. */
  guard<T>(call: () => Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.failure) throw this.failure;
      this.waiting.add(reject);
      void call()
        .then(resolve, reject)
        .finally(() => this.waiting.delete(reject));
    });
  }

  drop(failure: Error): void {
    if (this.failure) return;
    this.failure = failure;
    for (const reject of this.waiting) reject(failure);
    // Later, because an append that starts on a closed channel throws where nobody can catch it.
    setImmediate(() => {
      void this.client.dispose();
      this.channel.then((channel) => channel.close()).catch(() => undefined);
    });
  }
}
