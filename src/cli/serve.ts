import { mkdirSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Command } from 'commander';
import { adminTokenFile } from '../features/access/admin-token.js';
import type { Settings } from '../platform/settings.js';
import { announce } from './client/local-server.js';
import { Failure } from './failure.js';
import { type ServeSettings, addSettings, readSettings } from './serve-settings.js';

export function addServe(program: Command): void {
  addSettings(program.command('serve').description('run the server')).action(serve);
}

async function serve(flags: ServeSettings): Promise<void> {
  const given = readSettings(flags);
  // Loaded here, so that client commands start without Nest.
  const { openStrata } = await import('../server/strata.js');
  const demo = given.demo ? await import('./demo/demo.js') : undefined;
  const strata = await (demo?.openDemo ?? openStrata)(given);
  const { settings } = strata;
  const url = await strata.listen().catch(async (error: unknown) => {
    await strata.close();
    throw cannotListen(error as NodeJS.ErrnoException, settings);
  });
  const withdraw = settings.role === 'full' ? tryToAnnounce(settings.data, url) : undefined;
  for (const signal of ['SIGINT', 'SIGTERM']) {
    process.once(signal, () => {
      withdraw?.();
      void strata.close();
    });
  }
  const place = given.adminToken ? 'STRATA_ADMIN_TOKEN' : resolve(adminTokenFile(settings.data));
  const welcome = demo?.welcome(
    url,
    settings.data,
    given.adminToken ? undefined : settings.adminToken,
  );
  const admin = settings.adminToken
    ? `The admin token is in ${place}`
    : 'This reader takes no admin token. To change that, set STRATA_ADMIN_TOKEN as on the full nodes.';
  console.log(`Strata is ready at ${url}\n${admin}${welcome ?? ''}`);
  if (settings.noAuth) console.error('No token is needed: every user of this machine is an admin.');
}

/** A cluster node may have no folder that it can write to, and serves all the same. */
function tryToAnnounce(data: string, url: string): (() => void) | undefined {
  try {
    mkdirSync(data, { recursive: true, mode: 0o700 });
    return announce(data, url);
  } catch {
    return undefined;
  }
}

function cannotListen(error: NodeJS.ErrnoException, { host, port }: Settings): Error {
  switch (error.code) {
    case 'EADDRINUSE':
      return new Failure(`Port ${port} on ${host} is in use. Choose another with --port.`);
    case 'EACCES':
      return new Failure(`This user may not listen on port ${port}. Choose another with --port.`);
    case 'EADDRNOTAVAIL':
    case 'ENOTFOUND':
    case 'EAI_AGAIN':
      return new Failure(`${host} is not an address of this machine. Choose another with --host.`);
    default:
      return error;
  }
}
