import { randomUUID } from 'node:crypto';
import { viewOfEvent } from '../domain/event-views.js';
import type { Changeset, Event, IdempotentAnswer } from '../domain/events.js';
import { stringifyWithinMemory } from '../domain/json-pieces.js';
import { requireLayers } from '../domain/layers/layerset.js';
import { limits } from '../domain/limits.js';
import type { Snapshot } from '../domain/snapshot/snapshot.js';
import { formatMicros } from '../domain/time.js';
import type { Work } from '../domain/work.js';
import { Draft } from '../domain/writes/draft.js';
import { guard } from '../domain/writes/guard.js';
import { warnOfHidden } from '../domain/writes/hidden.js';
import { type Clock, secondsAhead, stampOf } from '../platform/clock.js';
import { type Interruption, cooperate } from '../platform/cooperate.js';
import { requireMemoryFor } from './growth.js';
import { type IdempotentAnswers, type Key, keyOf } from './idempotency.js';
import { repeatUnderName } from './named-keys.js';
import type { Store } from './store.js';
import type { Decide, PreHook, Receipt, Write } from './write.js';

export interface BatchParts {
  readonly store: Store;
  readonly clock: Clock;
  readonly answers: IdempotentAnswers;
  readonly preHooks: readonly PreHook[];
}

/** Past this, overlaying a batch for the next write costs more than another sync would. */
const eventsInBatch = 5000;

export function runDecision<T>(decide: Decide<T>, draft: Draft, signal?: Interruption): Promise<T> {
  const decision = decide(draft, signal);
  return decision instanceof Promise ? decision : cooperate(decision, signal);
}

/** Writes that become durable together. Each is decided on the state that those before it leave. */
export class Batch {
  readonly expected: number;
  readonly changesets: Changeset[] = [];
  private readonly kept = new Map<string, IdempotentAnswer>();
  private readonly keptWithoutChange: IdempotentAnswer[] = [];
  private state: Snapshot;
  private notInState: readonly Event[] = [];
  private eventCount = 0;

  constructor(private readonly parts: BatchParts) {
    this.state = parts.store.timeline.now();
    this.expected = this.state.position;
  }

  get isFull(): boolean {
    return this.eventCount > eventsInBatch;
  }

  /** Gives the answer that the write will have if `store` succeeds. A refusal leaves no trace. */
  async add(write: Write, decide: Decide<object | void>): Promise<Receipt> {
    const { preHooks } = this.parts;
    write.signal?.throwIfAborted();
    const key = keyOf(write);
    const repeated = key && (await this.repeat(write, key, decide));
    if (repeated) return repeated;

    const draft = await this.newDraft(write);
    const labelled = (error: unknown): never => {
      throw draft.messages.refusal(error);
    };
    const result = await runDecision(decide, draft, write.signal).catch(labelled);
    const events = await cooperate(settle(draft, write), write.signal).catch(labelled);
    const { timeline, memory } = this.parts.store;
    timeline.requireRoom(events);
    await cooperate(requireMemoryFor(events, draft.base, memory, write.dryRun), write.signal);
    this.warnOfClock(draft);
    if (events.length > 0) for (const hook of preHooks) await hook(events, draft, write);

    const { id, position, time } = draft.setting;
    const appends = events.length > 0 && !write.dryRun;
    const shown = write.dryRun ? { events: eventsOfDryRun(draft, events) } : undefined;
    const answer: Receipt = {
      position: appends ? position : position - 1,
      time: formatMicros(appends ? time : this.lastTime || time),
      changeset: appends ? id : null,
      changes: events.length,
      warnings: draft.warnings,
      ...shown,
      ...(result ?? undefined),
    };
    const kept = key && {
      ...key,
      answer: stringifyWithinMemory(answer),
      permissions: write.actor.permissionsUsed,
    };
    if (kept) this.kept.set(kept.key, kept);
    if (appends) {
      const { actor, origin, message = null } = write;
      this.changesets.push({
        position,
        id,
        time,
        actor: actor.name,
        actorId: actor.id,
        origin,
        message,
        events,
        ...(kept && { kept }),
      });
      this.notInState = events;
      this.eventCount += events.length;
    } else if (kept) {
      this.keptWithoutChange.push(kept);
    }
    return draft.shownOnce && appends ? { ...answer, ...draft.shownOnce } : answer;
  }

  /** Throws `PositionConflict` if another node wrote first. */
  async store(): Promise<void> {
    if (this.changesets.length > 0) await this.parts.store.append(this.expected, this.changesets);
  }

  /** The answers to keep beside the log, once the batch has been stored. */
  get answersWithoutChangeset(): readonly IdempotentAnswer[] {
    return this.keptWithoutChange;
  }

  /** The first answer, if the key has been used. */
  private async repeat(write: Write, key: Key, decide: Decide<object | void>) {
    const { clock, answers } = this.parts;
    const now = clock.now();
    const earlier = this.kept.get(key.key) ?? (await answers.find(key.key, now));
    if (earlier) return answers.repeat(earlier, key, write.actor);
    return repeatUnderName(this.parts, write, key, now, async (draft) => {
      const result = await runDecision(decide, draft, write.signal);
      const events = await cooperate(settle(draft, write), write.signal);
      return { changes: events.length, warnings: draft.warnings, ...(result ?? undefined) };
    });
  }

  private warnOfClock(draft: Draft): void {
    const seconds = secondsAhead(this.parts.clock, this.lastTime);
    if (seconds === 0) return;
    draft.warn({
      code: 'clock.behind-log',
      message: `The log is ${seconds} seconds ahead of the server's clock, and times in it only rise. Until the clock has caught up, a read at the time of day misses this write: read by position, or without "at".`,
    });
  }

  private get lastTime(): number {
    return (
      this.changesets.at(-1)?.time ?? this.parts.store.timeline.positions.timeOf(this.expected)
    );
  }

  private async newDraft({ actor, dryRun, strictIds }: Write): Promise<Draft> {
    const { store, clock } = this.parts;
    if (this.notInState.length > 0) this.state = await cooperate(this.state.with(this.notInState));
    this.notInState = [];
    return new Draft({
      actor,
      dryRun,
      strictIds,
      base: this.state,
      id: randomUUID(),
      position: this.expected + this.changesets.length + 1,
      time: Math.max(stampOf(clock), this.lastTime + 1),
      lensOf: (snapshot, layers) => store.views.lens(snapshot, layers),
    });
  }
}

function* settle(draft: Draft, { actor, layers }: Write): Work<readonly Event[]> {
  const events = yield* draft.netEvents();
  yield* guard(draft, events);
  if (layers)
    yield* warnOfHidden(
      draft,
      events,
      requireLayers(actor, layers, draft.definitions, draft.base.definitions),
    );
  return events;
}

function eventsOfDryRun(draft: Draft, events: readonly Event[]) {
  if (events.length > limits.dryRunEvents) {
    draft.warn({
      code: 'events.cut',
      message: `Only the first ${limits.dryRunEvents} events are listed.`,
    });
  }
  return events.slice(0, limits.dryRunEvents).map((event) => viewOfEvent(event, draft.base));
}
