import type { Transition } from '../../domain/events.js';
import type { Work } from '../../domain/work.js';
import type { Draft } from '../../domain/writes/draft.js';
import type { Answer } from '../../read/listing.js';
import type { Read } from '../../read/reads.js';
import type { RecordWrite, Written } from './messages.js';

/** One kind of record. Each write checks permission, normalises, validates and then decides. */
export interface Records {
  create(draft: Draft, write: RecordWrite, request: unknown): Work<Written>;
  update(draft: Draft, write: RecordWrite, request: unknown): Work<Written>;
  rank(draft: Draft, write: RecordWrite, id: number, transition: Transition): Work<Written>;
  read(read: Read, request: unknown): Work<Answer<readonly object[]>>;
}

/** An empty list asks for all, as a missing one does. */
export const admits = (list: readonly number[] | undefined, value: number): boolean =>
  !list?.length || list.includes(value);
