import { createHash } from 'node:crypto';
import type { Actor } from '../domain/actor.js';
import type { IdempotentAnswer } from '../domain/events.js';
import { parseJson, stringifyJson } from '../domain/json.js';
import { refuse } from '../domain/refusal.js';
import { liveRow } from '../domain/snapshot/snapshot.js';
import type { Store } from './store.js';
import type { Receipt, Write } from './write.js';

export type Key = Pick<IdempotentAnswer, 'key' | 'fingerprint'>;

const keyLifetimeMs = 24 * 60 * 60 * 1000;
const sideKey = (key: string) => `idempotency/${key}`;
// A receipt nests an entity, whose JSON values may be as deep as a request.
const answerDepth = 128;

/** A dry run neither uses nor takes a key, so the real write may follow with the same one. */
export function keyOf({ actor, idempotency, dryRun }: Write): Key | undefined {
  if (!idempotency || dryRun) return undefined;
  return { key: hashOf('id', actor.id, idempotency.key), fingerprint: idempotency.fingerprint };
}

export const hashOf = (...parts: string[]): string =>
  createHash('sha256').update(JSON.stringify(parts)).digest('base64url');

/** The first answers to requests with an `Idempotency-Key`. */
export class IdempotentAnswers {
  constructor(private readonly store: Store) {}

  async find(key: string, now: number): Promise<IdempotentAnswer | undefined> {
    const { log, timeline } = this.store;
    const position = timeline.positions.find(key);
    if (
      position !== undefined &&
      now - timeline.positions.timeOf(position) <= keyLifetimeMs * 1000
    ) {
      for await (const { kept } of log.read(position - 1, position)) return kept;
    }
    const record = await log.side.get(sideKey(key));
    return record && (JSON.parse(record.value) as IdempotentAnswer);
  }

  /** A write that changed nothing has no changeset to carry its answer. */
  async keepBesideLog(kept: IdempotentAnswer): Promise<void> {
    await this.store.log.side.put(sideKey(kept.key), stringifyJson(kept), undefined, keyLifetimeMs);
  }

  repeat(kept: IdempotentAnswer, { fingerprint }: Key, actor: Actor): Receipt {
    if (kept.fingerprint !== fingerprint) {
      const message =
        'This Idempotency-Key was used for a different request within the last 24 hours. Use a new key.';
      throw refuse('invalid', 'idempotency.key-reused', 'Idempotency-Key', message);
    }
    actor.requireAll(kept.permissions ?? []);
    const answer = parseJson(kept.answer, answerDepth) as unknown as Receipt & {
      ciid?: string;
      entity?: unknown;
    };
    const isPurged =
      answer.entity && answer.ciid && liveRow(this.store.timeline.now(), answer.ciid) === undefined;
    return isPurged ? Object.assign(answer, { entity: null }) : answer;
  }
}
