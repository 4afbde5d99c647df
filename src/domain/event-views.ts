import type { Definitions } from './definitions/definitions.js';
import { definitionIn, kindOf, shownFields } from './definitions/kinds.js';
import type { Definition } from './definitions/types.js';
import {
  type AttributeEvent,
  type DefinitionEvent,
  type Event,
  isAttributeEvent,
  isDefinitionEvent,
} from './events.js';
import { type Snapshot, entryAt } from './snapshot/snapshot.js';
import { toSelfDescribing } from './values/convert.js';
import { type Entry, MASK } from './values/value.js';

/** An event as the API shows it: plain JSON, with what was there before and without secrets. */
export interface EventView {
  readonly type: Event['type'];
  readonly [field: string]: unknown;
}

/** `before` is the state that the event's changeset was decided on. */
export function viewOfEvent(event: Event, before: Snapshot): EventView {
  if (isAttributeEvent(event))
    return viewOfAttributeEvent(event, entryAt(before, event.layer, event.ci, event.name));
  return isDefinitionEvent(event) ? viewOfDefinitionEvent(event, before.definitions) : { ...event };
}

export function viewOfAttributeEvent(event: AttributeEvent, before: Entry | undefined): EventView {
  const { type, layer, ci, name } = event;
  return {
    type,
    layer,
    ci,
    name,
    value: event.type === 'AttributeSet' ? toSelfDescribing(event.value) : null,
    before: before === undefined || before === MASK ? null : toSelfDescribing(before),
    ...(before === MASK && { wasMasked: true }),
  };
}

function viewOfDefinitionEvent(event: DefinitionEvent, before: Definitions): EventView {
  return viewOfDefinitionChange(event, before.get(kindOf(event), event.id));
}

export function viewOfDefinitionChange(
  event: DefinitionEvent,
  before: Definition | undefined,
): EventView {
  const kind = kindOf(event);
  const shown = (definition: Definition | undefined) =>
    definition ? shownFields(kind, definition) : null;
  return {
    type: event.type,
    id: event.id,
    value: shown(definitionIn(event)),
    before: shown(before),
  };
}
