import type { EventEmitter } from 'node:events';
import { createRequire } from 'node:module';

interface DriverConnection extends EventEmitter {
  /** Why it was closed. It is set before `close` is emitted. */
  readonly error: Error;
  writeCommand(command: unknown, options: unknown): Promise<void>;
}

// The driver does not export this class, so package.json names one exact version of it.
const { Connection } = createRequire(import.meta.url)('mongodb/lib/cmap/connection.js') as {
  Connection: new (socket: unknown, options: unknown) => DriverConnection;
};

/**
 * A connection whose writes fail when it closes. The driver's own waits for `drain`, which a closed
 * socket never emits, so the call would outlast every timeout and even the client's `close`.
 */
class WatchedConnection extends Connection {
  override writeCommand(command: unknown, options: unknown): Promise<void> {
    return new Promise((resolve, reject) => {
      const closed = () => reject(this.error);
      this.once('close', closed);
      void super
        .writeCommand(command, options)
        .then(resolve, reject)
        .finally(() => this.off('close', closed));
    });
  }
}

/** For a MongoClient. They reach its pool, and the connections that watch the servers. */
export const watchedConnections: object = { connectionType: WatchedConnection };
