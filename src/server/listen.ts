import type { AddressInfo } from 'node:net';
import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import type { Settings } from '../platform/settings.js';

/** Gives the URL. */
export async function listen(
  app: NestFastifyApplication,
  { host, port }: Settings,
): Promise<string> {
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
