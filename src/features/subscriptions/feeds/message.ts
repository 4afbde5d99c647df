import type { ChangesetHeader } from '../../../domain/events.js';
import { stringifyWithinMemory } from '../../../domain/json-pieces.js';
import { stringifyJson } from '../../../domain/json.js';
import { formatMicros } from '../../../domain/time.js';
import { type Work, mayPause } from '../../../domain/work.js';
import type { Slots } from './source.js';

/** What a subscriber gets of a changeset, or of a part of a large one. */
export interface FeedMessage<Event = object> {
  readonly position: number;
  readonly time: string;
  readonly actor: string;
  readonly actorId?: string;
  readonly events: readonly Event[];
  /** Present if further messages of this changeset follow. */
  readonly more?: true;
}

/** A `FeedMessage`, serialised once for all who get it. */
export class Message {
  /** As a server-sent event. */
  readonly frame: Buffer;
  /** As JSON. It shares the memory of the frame. */
  readonly data: Buffer;

  constructor(
    readonly position: number,
    json: string,
    /** The slot at which the changeset's next message starts. */
    readonly next: number | undefined,
  ) {
    const start = `${next === undefined ? `id: ${position}\n` : ''}data: `;
    this.frame = Buffer.from(`${start}${json}\n\n`);
    this.data = this.frame.subarray(start.length, -2);
  }
}

/** The message that starts at a slot. Null for a changeset that holds nothing for the feed. */
export function* compose(
  { position, time, actor, actorId }: ChangesetHeader,
  slots: Slots,
  first: number,
  bytesMax: number,
): Work<Message | null> {
  const events: string[] = [];
  const header = stringifyJson({ position, time: formatMicros(time), actor, actorId }).slice(0, -1);
  const json = (more: boolean) =>
    `${header},"events":[${events.join()}]${more ? ',"more":true' : ''}}`;
  let [bytes, visited] = [Buffer.byteLength(json(true)), 0];
  let next: number | undefined;
  // A changeset that was begun must be ended, and one that a purge has emptied keeps its position.
  let isOwed = first > 0;
  for (const slot of slots.from(first)) {
    if (mayPause(visited++)) yield;
    const event = slots.event(slot);
    if (!event) {
      isOwed ||= slots.lostToPurge?.(slot) ?? false;
      continue;
    }
    const text = stringifyWithinMemory(event);
    bytes += Buffer.byteLength(text) + 1;
    if (bytes > bytesMax && events.length > 0) {
      next = slot;
      break;
    }
    events.push(text);
  }
  if (events.length === 0 && !isOwed) return null;
  return new Message(position, json(next !== undefined), next);
}
