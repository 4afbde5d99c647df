import { connect } from 'node:net';
import { type Server, pathOf, token } from './server.js';

export function httpRequest(method: string, path: string, body = ''): string {
  const content =
    body && `content-type: application/json\r\ncontent-length: ${Buffer.byteLength(body)}\r\n`;
  return `${method} ${pathOf(path)} HTTP/1.1\r\nhost: 127.0.0.1\r\nauthorization: Bearer ${token}\r\n${content}\r\n${body}`;
}

/**
 * Answers a second, with each client waiting for one answer before it asks again. It speaks HTTP
 * on bare sockets, because Node's own client would be slower than the servers that it measures.
 */
export async function rate(
  { port }: Server,
  clients: number,
  seconds: number,
  next: () => string,
): Promise<number> {
  const start = performance.now();
  let answers = 0;
  const client = () =>
    new Promise<void>((done, fail) => {
      const socket = connect({ host: '127.0.0.1', port, noDelay: true }).setEncoding('latin1');
      let received = '';
      socket.on('error', fail).write(next());
      socket.on('data', (text: string) => {
        received += text;
        const bodyStart = received.indexOf('\r\n\r\n') + 4;
        if (
          bodyStart < 4 ||
          received.length < bodyStart + Number(/content-length: (\d+)/i.exec(received)?.[1])
        )
          return;
        if (!received.startsWith('HTTP/1.1 200')) return void socket.destroy(new Error(received));
        answers++;
        received = '';
        if (performance.now() - start < seconds * 1000) socket.write(next());
        else socket.end(done);
      });
    });
  await Promise.all(Array.from({ length: clients }, client));
  return (answers * 1000) / (performance.now() - start);
}
