import type { Definition } from '../definitions/types.js';
import { type EventView, viewOfAttributeEvent, viewOfDefinitionChange } from '../event-views.js';
import {
  type AttributeEvent,
  type CiEvent,
  type DefinitionEvent,
  type NoteEvent,
  type RelationEvent,
  isAttributeEvent,
  isDefinitionEvent,
} from '../events.js';
import type { CiStatus, Link } from '../snapshot/snapshot.js';
import type { Entry } from '../values/value.js';

/** An event with what its place held before. It may hold secrets: show only its `viewOf`. */
export type Recorded =
  | { readonly event: AttributeEvent; readonly before: Entry | undefined }
  | { readonly event: RelationEvent; readonly before: Link | undefined }
  | { readonly event: DefinitionEvent; readonly before: Definition | undefined }
  | { readonly event: NoteEvent; readonly before: string | undefined }
  | { readonly event: CiEvent; readonly before: CiStatus };

export function viewOf({ event, before }: Recorded): EventView {
  if (isAttributeEvent(event)) return viewOfAttributeEvent(event, before as Entry | undefined);
  if (isDefinitionEvent(event))
    return viewOfDefinitionChange(event, before as Definition | undefined);
  return { ...event };
}
