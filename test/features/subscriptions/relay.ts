import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/**
 * A TCP relay on loopback whose connections can be broken. It puts `retry: 20` before each stream, so
 * that an EventSource comes back in 20 ms and not in three seconds.
 */
export class Relay {
  /** The first bytes that each connection sent. */
  readonly requests = [];
  url = '';
  private isBlocked = false;
  private mark?: string;
  private readonly sockets = new Set<ReturnType<typeof connect>>();
  private readonly server = createServer((client) => this.relay(client));

  constructor(private readonly target: () => string) {}

  async start() {
    await once(this.server.listen(0, '127.0.0.1'), 'listening');
    this.url = `http://127.0.0.1:${this.server.address().port}`;
    return this;
  }

  /** Breaks every connection, and each new one until `unblock`. */
  block() {
    this.isBlocked = true;
    for (const socket of this.sockets) socket.destroy();
  }

  unblock() {
    this.isBlocked = false;
  }

  /** Ends the next answer that has this text, right behind it. */
  cutAfter(mark) {
    this.mark = mark;
  }

  stop() {
    this.block();
    this.server.close();
  }

  private relay(client) {
    if (this.isBlocked) return client.resetAndDestroy();
    const upstream = connect(Number(new URL(this.target()).port), '127.0.0.1');
    this.sockets.add(client).add(upstream);
    client.on('error', () => undefined).on('close', () => upstream.destroy());
    upstream.on('error', () => undefined).on('close', () => client.end());
    client.once('data', (chunk) => this.requests.push(String(chunk))).pipe(upstream);
    let tail;
    upstream.setEncoding('latin1').on('data', (chunk) => {
      const text = tail === undefined ? chunk.replace('\r\n\r\n', '$&retry: 20\n\n') : chunk;
      const seen = (tail ?? '') + text;
      const at = this.mark ? seen.indexOf(this.mark) : -1;
      if (at === -1) client.write(text, 'latin1');
      else {
        client.end(seen.slice(seen.length - text.length, at + this.mark.length), 'latin1');
        this.mark = undefined;
        upstream.removeAllListeners('data').destroy();
      }
      tail = seen.slice(-64);
    });
  }
}
