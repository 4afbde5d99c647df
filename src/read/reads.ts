import { Injectable } from '@nestjs/common';
import type { Actor } from '../domain/actor.js';
import type { Definitions } from '../domain/definitions/definitions.js';
import { type Entities, entitiesOf } from '../domain/entities/entities.js';
import { readableLayers, requireLayers } from '../domain/layers/layerset.js';
import type { Lens } from '../domain/layers/lens.js';
import { Refusal, quote, refuse } from '../domain/refusal.js';
import type { Snapshot } from '../domain/snapshot/snapshot.js';
import { parseDateTime, toMicros } from '../domain/time.js';
import type { Trait } from '../domain/traits/trait.js';
import { Clock } from '../platform/clock.js';
import type { Interruption } from '../platform/cooperate.js';
import { Store } from '../write/store.js';
import { type Paging, decodeCursor } from './listing.js';

/** Who reads, through which layers and when. Every query carries one. */
export interface Read extends Paging {
  readonly actor: Actor;
  readonly layers?: readonly string[];
  /** A position, or an RFC 3339 time with an offset. Default: now. */
  readonly at?: string;
  /** `now` reads the past with today's traits, generators and layer links. */
  readonly definitions?: 'then' | 'now';
  readonly signal?: Interruption;
}

/** The one read path: from a request's moment and layerset to a lens. */
@Injectable()
export class Reads {
  constructor(
    private readonly store: Store,
    private readonly clock: Clock,
  ) {}

  /** The newest position at or before a moment. `path` names the parameter in an error. */
  position(moment: string | undefined, path = 'at'): number {
    const { timeline } = this.store;
    if (moment === undefined || moment === 'now') return timeline.head;
    if (/^\d{1,15}$/.test(moment)) return this.requireReached(Number(moment), path);
    return timeline.positions.atTime(parseMoment(moment, path));
  }

  /** The time of a read, in microseconds since 1970. What is stale changes while the log stands still. */
  time({ at = 'now' }: Pick<Read, 'at'>): number {
    if (at === 'now') return this.clock.now();
    const { positions } = this.store.timeline;
    return /^\d{1,15}$/.test(at) ? positions.timeOf(this.position(at)) : parseMoment(at, 'at');
  }

  /** A cursor pins the position of its first page. */
  snapshot({ at, cursor }: Pick<Read, 'at' | 'cursor'>): Snapshot {
    const pinned = decodeCursor(cursor)?.position;
    return this.store.timeline.at(
      pinned === undefined ? this.position(at) : this.requireReached(pinned, 'cursor'),
    );
  }

  /** With `definitions=now`, the position whose definitions the read uses. */
  definitionsPosition({ definitions, cursor }: Read): number | undefined {
    if (definitions !== 'now') return undefined;
    return this.requireReached(
      decodeCursor(cursor)?.definitions ?? this.store.timeline.head,
      'cursor',
    );
  }

  /** Permissions are today's. A layer that did not exist yet reads as empty. */
  lens(read: Read, snapshot = this.snapshot(read)): Lens {
    const { timeline, views } = this.store;
    const layers = layersOf(read, timeline.now().definitions, snapshot.definitions);
    const position = this.definitionsPosition(read);
    return views.lens(
      snapshot,
      layers,
      position === undefined ? undefined : timeline.at(position).definitions,
    );
  }

  trait({ definitions, snapshot }: Lens, id: string): Trait {
    if (!definitions.traitSource(id) && this.store.timeline.now().definitions.traitSource(id)) {
      const detail = `The trait ${quote(id)} did not exist yet at position ${snapshot.position}. Add definitions=now to read that moment with today's traits.`;
      throw new Refusal('not-found', 'trait.not-yet', detail, [], { position: snapshot.position });
    }
    return definitions.requireTrait(id);
  }

  entities(read: Read, trait: string): Entities {
    const lens = this.lens(read);
    return entitiesOf(lens, this.trait(lens, trait));
  }

  private requireReached(position: number, path: string): number {
    const { head } = this.store.timeline;
    if (position <= head) return position;
    throw refuse(
      'malformed',
      'moment.not-reached',
      path,
      `Position ${position} does not exist yet. The newest is ${head}.`,
    );
  }
}

/** The layerset of a read, once the caller may read it. */
export function layersOf(read: Read, today: Definitions, then = today): readonly string[] {
  if (!read.layers) {
    const example = readableLayers(read.actor, today).slice(0, 8).join() || 'manual,discovery';
    throw refuse(
      'malformed',
      'layers.missing',
      'layers',
      `Name the layers to read, the one that wins first, as in layers=${example}.`,
    );
  }
  return requireLayers(read.actor, read.layers, today, then);
}

/** Microseconds since 1970. */
export function parseMoment(text: string, path: string): number {
  // A plus sign that was not escaped in a URL arrives as a space.
  const stored = parseDateTime(text.replace(/(:\d\d(\.\d+)?) (\d\d:\d\d)$/, '$1+$3'));
  if (stored) return toMicros(stored);
  const lacksOffset = parseDateTime(`${text}Z`) ?? parseDateTime(`${text}T00:00:00Z`);
  const cause = lacksOffset
    ? 'has no offset, so it could mean several moments'
    : 'is neither a position nor a time';
  throw refuse(
    'malformed',
    'moment.malformed',
    path,
    `${quote(text)} ${cause}. Give a position, or a time like 2026-03-01T08:00:00Z.`,
  );
}
