import { Refusal, badRequest, quote } from '../refusal.js';
import type { Draft } from './draft.js';

/** The most CIs that a write may take away. */
export type RemovalLimit = { readonly count: number } | { readonly percent: number };

/** What a write that replaces or prunes takes away. */
export interface Removal {
  readonly layer: string;
  /** Present if only the entities of one trait are counted. */
  readonly trait?: string;
  readonly removed: number;
  /** How many the layer held before. */
  readonly total: number;
}

/** Reads a count such as `5`, or a share such as `20%`. */
export function parseRemovalLimit(given: string | number, path = 'maxRemoved'): RemovalLimit {
  const text = String(given).trim();
  if (/^\d{1,15}$/.test(text)) return { count: Number(text) };
  const percent = Number(/^(\d{1,3}(?:\.\d{1,6})?) ?%$/.exec(text)?.[1]);
  if (percent <= 100) return { percent };
  const message = `${quote(text)} is neither a count, such as 5, nor a share up to 100%, such as 20% (in a URL: 20%25).`;
  throw badRequest(path, message);
}

export const removalLimitOf = (given?: string | number | null): RemovalLimit | undefined =>
  given === undefined || given === null ? undefined : parseRemovalLimit(given);

export function exceeds({ removed, total }: Removal, limit: RemovalLimit): boolean {
  // In whole millionths, because 0.57 * 100 is not 57.
  return 'count' in limit
    ? removed > limit.count
    : removed * 1e8 > Math.round(limit.percent * 1e6) * total;
}

/** Warns of a removal of more than half, and refuses one above the limit. */
export function checkRemoval(
  draft: Draft,
  removal: Removal,
  limit: RemovalLimit | undefined,
  mend = 'Check that the input is complete, or raise maxRemoved.',
): void {
  const { layer, trait, removed, total } = removal;
  const kind = trait === undefined ? 'CIs' : `${quote(trait)} entities`;
  const what = `${removed} of the ${total} ${kind} in the layer ${quote(layer)}`;
  if (limit && exceeds(removal, limit)) {
    const most = 'count' in limit ? limit.count : `${limit.percent}%`;
    const detail = `This would remove ${what}, and maxRemoved allows ${most}. Nothing was written. ${mend}`;
    throw new Refusal('conflict', 'removal.too-many', detail, [], { ...removal });
  }
  if (!exceeds(removal, { percent: 50 })) return;
  const advice = limit ? '' : ' With maxRemoved, such a write is refused.';
  const message = `This removes ${what}, which is more than half.${advice}`;
  draft.warn({ code: 'removal.mass', message, ...removal });
}
