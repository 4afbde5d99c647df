import { Settings } from '../../platform/settings.js';
import { Failure } from '../failure.js';
import type { ClientFlags } from '../options.js';
import { Client } from './client.js';
import { defaultFolders, findLocalServer } from './local-server.js';

/** A client of STRATA_URL, else of the local server. The admin token goes only to the local one. */
export function connect({ url, data }: ClientFlags): Client {
  const { STRATA_TOKEN, STRATA_ADMIN_TOKEN, STRATA_PORT } = process.env;
  const [token, adminToken] = [STRATA_TOKEN?.trim(), STRATA_ADMIN_TOKEN?.trim()];
  const wanted = url ? checkedUrl(url) : undefined;
  if (wanted && token) return new Client(wanted, token);

  const folders = data ? [data] : defaultFolders;
  const local = folders
    .map(findLocalServer)
    .find((server) => server && (!wanted || server.url === asLoopback(wanted)));
  const usable = token || adminToken || local?.token;
  if (local) return new Client(local.url, usable);
  // A server may need no token, and says so if it does.
  if (wanted) return new Client(wanted);
  if (usable && !data) {
    return new Client(checkedUrl(`http://127.0.0.1:${STRATA_PORT || new Settings().port}`), usable);
  }
  throw new Failure(
    `No server is running on the data folder ${folders.join(' or ')}. Start one with "strata serve", ` +
      'name its folder with --data, or set STRATA_URL and STRATA_TOKEN.',
  );
}

const asLoopback = (url: string) => url.replace(/^http:\/\/localhost(?=:|$)/, 'http://127.0.0.1');

function checkedUrl(given: string): string {
  const url = URL.canParse(given) ? new URL(given) : undefined;
  if (!url || !['http:', 'https:'].includes(url.protocol)) {
    throw new Failure('The URL of the server must look like http://127.0.0.1:4000.');
  }
  return url.origin + url.pathname.replace(/(\/api\/v1)?\/*$/, '');
}
