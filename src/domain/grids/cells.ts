import type { Actor } from '../actor.js';
import { type InactiveStatus, inactiveStatus } from '../entities/labels.js';
import type { Lens } from '../layers/lens.js';
import { ensure } from '../maps.js';
import { quote } from '../refusal.js';
import type { Row } from '../snapshot/snapshot.js';
import { type Value, isArrayValue, itemsOf } from '../values/value.js';
import type { Column } from './columns.js';
import { editedAttribute, shownAttribute, soleAttribute } from './sources.js';

export interface Origin {
  readonly layer: string;
  readonly generator?: string;
}

export const systemFieldReason = 'The value is computed.';

type TopReader = (row: Row) => Origin | undefined;

const topReaders = new WeakMap<Lens, Map<string, TopReader>>();

/** The layer whose entry wins for an attribute, be it a value or a mask. */
function topEntry(lens: Lens, row: Row, name: string): Origin | undefined {
  const ofLens = ensure(topReaders, lens, () => new Map<string, TopReader>());
  return ensure(ofLens, name, () => topReader(lens, name))(row);
}

function topReader(lens: Lens, name: string): TopReader {
  const isGenerated = lens.plan.byName.has(name);
  const stack = lens.layers.map((layer) => ({
    origin: { layer },
    column: lens.snapshot.column(layer, name),
  }));
  return (row) => {
    for (const { origin, column } of stack) {
      const generator = isGenerated && lens.generatorIn(origin.layer, name, row);
      if (generator) return { ...origin, generator: generator.id };
      if (column?.get(row) !== undefined) return origin;
    }
    return undefined;
  };
}

/** Where the value of a cell that is set comes from. */
export function originOf({ source }: Column, lens: Lens, row: Row): Origin | undefined {
  const sole = source && soleAttribute(source);
  if (sole !== undefined) return topEntry(lens, row, sole);
  const shown = source && shownAttribute(source, lens, row);
  return shown && topEntry(lens, shown.row, shown.name);
}

/** Set if the cell shows a related CI that is archived or deleted: its value, or its CIID in a list. */
export function relatedStatus(
  { source }: Column,
  lens: Lens,
  row: Row,
  value: Value | undefined,
): InactiveStatus | undefined {
  const { snapshot } = lens;
  if (source?.path)
    return inactiveStatus(
      snapshot,
      lens.related(row, source.path.direction, source.path.predicate)[0],
    );
  const listsCiids = source?.names.length === 0 && value !== undefined && isArrayValue(value);
  if (!listsCiids) return undefined;
  return itemsOf(value)
    .map((ciid) => inactiveStatus(snapshot, snapshot.rowOf(String(ciid))))
    .find(Boolean);
}

/** Why a write to the layer would not show. A layer outside the layerset lies below it. */
export function whyHidden(lens: Lens, row: Row, name: string, writeLayer: string) {
  const top = topEntry(lens, row, name);
  if (!top) return undefined;
  const { layer, generator } = top;
  const { layers } = lens;
  if (lens.includes(writeLayer) && layers.indexOf(layer) > layers.indexOf(writeLayer))
    return undefined;
  if (generator !== undefined) return `The generator ${quote(generator)} gives the value.`;
  if (layer === writeLayer) return undefined;
  const verb = lens.reader(name)(row) === undefined ? 'masks' : 'holds';
  return `The higher layer ${quote(layer)} ${verb} the value.`;
}

/** Why the caller can edit no cell of the column. */
export function whyColumnIsReadOnly({ writeLayer, reason }: Column, actor: Actor) {
  if (writeLayer === undefined) return reason;
  return actor.mayWrite(writeLayer)
    ? undefined
    : `You may not write to the layer ${quote(writeLayer)}.`;
}

/** Why the caller cannot edit a cell. Undefined if they can. */
export function whyReadOnly(column: Column, actor: Actor, lens: Lens, row: Row) {
  const { source, writeLayer } = column;
  const reason = whyColumnIsReadOnly(column, actor);
  if (reason !== undefined || !source || writeLayer === undefined) return reason;
  if (column.link) return undefined;
  const name = editedAttribute(source, lens, row);
  return name === undefined ? systemFieldReason : whyHidden(lens, row, name, writeLayer);
}
