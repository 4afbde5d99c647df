import type { AddressInfo } from 'node:net';
import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import type { Settings } from '../platform/settings.js';

/** One running node. */
export interface Strata {
  readonly app: NestFastifyApplication;
  /** With the admin token filled in. */
  readonly settings: Settings;
  /** Starts serving HTTP, and gives the URL. */
  listen(): Promise<string>;
  /** Finishes the requests in flight, and releases the store. */
  close(): Promise<void>;
}

export function runningNode(
  app: NestFastifyApplication,
  settings: Settings,
  close: () => Promise<void>,
): Strata {
  let closing: Promise<void> | undefined;
  return { app, settings, listen: () => listen(app, settings), close: () => (closing ??= close()) };
}

async function listen(app: NestFastifyApplication, { host, port }: Settings): Promise<string> {
  await app.listen({ host, port });
  const { address, family, port: bound } = app.getHttpServer().address() as AddressInfo;
  const reachable =
    address === '0.0.0.0' || address === '::'
      ? '127.0.0.1'
      : family === 'IPv6'
        ? `[${address}]`
        : address;
  return `http://${reachable}:${bound}`;
}
