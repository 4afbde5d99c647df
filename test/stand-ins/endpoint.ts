import { once } from 'node:events';
import { createServer } from 'node:net';

/** A loopback port whose connections a test can cut, and which it can close and open again. */
export class Endpoint {
  port = 0;
  sockets = new Set();

  constructor(serve) {
    this.server = createServer({ noDelay: true }, (socket) => {
      this.sockets.add(socket);
      socket.on('close', () => this.sockets.delete(socket)).on('error', () => socket.destroy());
      serve(socket);
    });
  }

  get isOpen() {
    return this.server.listening;
  }

  async open() {
    if (!this.isOpen) await once(this.server.listen(this.port, '127.0.0.1'), 'listening');
    this.port = this.server.address().port;
  }

  cut() {
    for (const socket of this.sockets) socket.destroy();
  }

  /** Reads no more from the open connections, so that a large request gets stuck half way. */
  stall() {
    for (const socket of this.sockets) socket.pause();
  }

  get hasUnreadBytes() {
    return [...this.sockets].some((socket) => socket.readableLength > 0);
  }

  async close() {
    if (!this.isOpen) return;
    const closed = once(this.server.close(), 'close');
    this.cut();
    await closed;
  }
}
