import { randomBytes, scrypt } from 'node:crypto';
import { promisify } from 'node:util';
import { Refusal } from '../../domain/refusal.js';
import type { SideStore } from '../../log/event-log.js';
import type { Logger } from '../../platform/logger.js';

const key = 'cluster/admin-token';
/** Having a lifetime keeps the record out of backups, which may be restored under another token. */
const lifetimeMs = 10 * 365 * 24 * 60 * 60 * 1000;

/** Slow and salted, because a person may have chosen the token. */
async function recordOf(token: string, salt = randomBytes(16).toString('hex')): Promise<string> {
  const hash = (await promisify(scrypt)(token, salt, 32)) as Buffer;
  return `${salt}:${hash.toString('hex')}`;
}

/**
 * Keeps the nodes of a cluster from each accepting an admin token of its own. A token that was set
 * replaces the recorded one, which is how it is changed. One that the node made itself may not.
 */
export async function agreeOnAdminToken(
  side: SideStore,
  token: string,
  wasSet: boolean,
  logger: Logger,
): Promise<void> {
  for (;;) {
    const known = await side.get(key);
    if (known && known.value === (await recordOf(token, known.value.split(':')[0]))) return;
    if (known && !wasSet) {
      const detail =
        'This cluster has an admin token already. Set STRATA_ADMIN_TOKEN to the same value on every node. If the first node made the token, it is in the file admin-token in its data folder.';
      throw new Refusal('conflict', 'cluster.admin-token', detail);
    }
    if ((await side.put(key, await recordOf(token), known?.version, lifetimeMs)) === undefined)
      continue;
    const advice =
      'Restart the other nodes with this STRATA_ADMIN_TOKEN, or they keep the old one.';
    if (known) logger.warn({ advice }, 'The admin token differs from that of the node before');
    return;
  }
}
