import type { NoteEvent } from '../events.js';

/**
 * What is versioned beside attributes and relations, and is no part of a CI's data. `match`, `merge`
 * and `dismissal` are kept by row, `seen` by the number of a group, and `run` under the one key 0.
 */
export const noteKinds = ['match', 'merge', 'dismissal', 'run', 'seen'] as const;
export type NoteKind = (typeof noteKinds)[number];

export const isNoteKind = (kind: string): kind is NoteKind => noteKinds.includes(kind as NoteKind);
export const isKeptByRow = (kind: NoteKind): boolean => kind !== 'run' && kind !== 'seen';

/** The notes of one kind in one layer. Merges and dismissals belong to no layer. */
export interface Notes {
  get(key: number): string | undefined;
  /** At least those that have a note. */
  keys(): Iterable<number>;
}

export interface Note {
  readonly kind: NoteKind;
  /** Empty for none. */
  readonly layer: string;
  /** The CIID, or else the key. */
  readonly owner: string | number;
  readonly text: string | undefined;
}

/** What an event leaves in its place. */
export function noteOf(event: NoteEvent): Note {
  switch (event.type) {
    case 'SourceRan':
      return { kind: 'run', layer: event.layer, owner: 0, text: JSON.stringify(event) };
    case 'RecordMatched': {
      const { layer, ci, trait, key, identifier, rule, group, lastSeen } = event;
      const text = JSON.stringify({ trait, key, identifier, rule, group, lastSeen });
      return { kind: 'match', layer, owner: ci, text };
    }
    case 'CiMerged':
      return { kind: 'merge', layer: '', owner: event.ci, text: event.into };
    case 'CiUnmerged':
      return { kind: 'merge', layer: '', owner: event.ci, text: undefined };
    case 'DuplicatesDismissed': {
      const text = event.others.join() || undefined;
      return { kind: 'dismissal', layer: '', owner: event.ci, text };
    }
  }
}

/** A run also dates the group that it saw. That follows from the log, and is never stored in it. */
export function derivedNoteOf(event: NoteEvent): Note | undefined {
  if (event.type !== 'SourceRan' || event.group === undefined) return undefined;
  return { kind: 'seen', layer: event.layer, owner: event.group, text: event.at };
}

/** The event that leaves a note. */
export function noteEvent({ kind, layer, owner, text }: Note): NoteEvent {
  const ci = String(owner);
  if (kind === 'merge')
    return text === undefined ? { type: 'CiUnmerged', ci } : { type: 'CiMerged', ci, into: text };
  if (kind === 'dismissal')
    return { type: 'DuplicatesDismissed', ci, others: text?.split(',') ?? [] };
  const fields = JSON.parse(text ?? '{}') as object;
  return (kind === 'match' ? { type: 'RecordMatched', layer, ci, ...fields } : fields) as NoteEvent;
}
