import { stringifyJson } from '../domain/json.js';
import { Refusal } from '../domain/refusal.js';
import type { Snapshot } from '../domain/snapshot/snapshot.js';
import { Draft } from '../domain/writes/draft.js';
import { type IdempotentAnswers, type Key, hashOf } from './idempotency.js';
import type { Store } from './store.js';
import type { Receipt, Write } from './write.js';

const anyUuid = /[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}/g;

/**
 * The answer that release 0.1.0 kept for a key, if there is one. It filed keys under the actor's
 * name and noted no permissions, so the answer may be a namesake's. The request is therefore decided
 * again, on the state that it first met and without being stored, and the caller gets the first
 * answer only if it would have been theirs too.
 */
export async function repeatUnderName(
  { store, answers }: { readonly store: Store; readonly answers: IdempotentAnswers },
  { actor, idempotency }: Write,
  key: Key,
  now: number,
  answerOn: (draft: Draft) => Promise<object>,
): Promise<Receipt | undefined> {
  const kept = idempotency && (await answers.find(hashOf(actor.name, idempotency.key), now));
  if (!kept) return undefined;
  const first = answers.repeat(kept, key, actor);
  if (actor.mayDoAll) return first;

  const { position, time, changeset } = first;
  const base = store.timeline.at(changeset === null ? position : position - 1);
  const draft = new Draft({
    actor,
    base,
    dryRun: true,
    id: changeset ?? '00000000-0000-4000-8000-000000000000',
    position: base.position + 1,
    time: changeset === null ? now : store.timeline.positions.timeOf(position),
    lensOf: (snapshot, layers) => store.views.lens(snapshot, layers),
  });
  try {
    const again = { position, time, changeset, ...(await answerOn(draft)) };
    if (withoutNewIds(again, base) === withoutNewIds(first, base)) return first;
  } catch (error) {
    if (!(error instanceof Refusal) || error.kind === 'forbidden') throw error;
  }
  const detail = `This request was carried out at position ${position}, by an actor of your name and an earlier release. It is not run again, and its answer may hold what you cannot read.`;
  throw new Refusal('conflict', 'idempotency.answer-withheld', detail);
}

/** The ids that a decision draws at random are the only thing in which two runs of it differ. */
const withoutNewIds = (answer: object, base: Snapshot) =>
  stringifyJson(answer).replace(anyUuid, (id) => (base.rowOf(id) === undefined ? '' : id));
