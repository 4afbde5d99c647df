import type { Filter } from '../../../domain/filters/filter.js';
import type { Grid } from '../../../domain/grids/grid.js';
import type { RawInput } from '../../../domain/grids/raw-input.js';
import { asCiid } from '../../../domain/ids.js';
import { Lens } from '../../../domain/layers/lens.js';
import { Objects, defaultLayers } from '../../../domain/objects/objects.js';
import { type Row, liveRow } from '../../../domain/snapshot/snapshot.js';
import { type Work, forEach } from '../../../domain/work.js';

/** The CIs that CIIDs and object ids name. An id of no CI gives none. */
export function* rowsWithIds({ lens, actor }: Grid, ids: readonly RawInput[]): Work<Set<Row>> {
  const { snapshot, definitions } = lens;
  const rows = new Set<Row>();
  let numbers: number[] = [];
  yield* forEach(ids, (id) => {
    const text = String(id.scalar());
    const ciid = asCiid(text);
    const row = ciid === undefined ? undefined : liveRow(snapshot, ciid);
    if (row !== undefined) rows.add(row);
    else if (/^\d{1,19}$/.test(text)) numbers.push(Number(text));
    else if (ciid === undefined) throw id.mustBe('a CIID or an object id');
  });
  function* findIn(layers: Lens): Work<void> {
    const objects = yield* Objects.of(layers);
    numbers = numbers.filter((number) => {
      const row = objects.find(number);
      if (row !== undefined) rows.add(row);
      return row === undefined;
    });
  }
  if (numbers.length > 0) yield* findIn(lens);
  // An object's number often lies in a layer that the grid does not show.
  if (numbers.length > 0)
    yield* findIn(new Lens(snapshot, defaultLayers(actor, definitions), definitions));
  return rows;
}

export const among = (rows: ReadonlySet<Row>): Filter => ({
  kind: 'set',
  field: { label: 'id', reader: () => (row) => rows.has(row) || undefined },
});
