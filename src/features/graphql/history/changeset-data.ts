import { derivedId, nameAttribute } from '../../../domain/ids.js';
import { attributeEvent } from '../../../domain/snapshot/snapshot.js';
import { changesetIdAttribute } from '../../../domain/traits/core-traits.js';
import type { Draft } from '../../../domain/writes/draft.js';
import { flipForLayer } from './ids.js';

/** The CI that holds a changeset's data, if it has any. */
export const dataCiidOf = (changesetId: string): string => derivedId('changeset data', changesetId);

/** Gives the draft a data CI in the layer, unless it has one there. */
export function attachChangesetData(draft: Draft, layer: string): string {
  draft.requireWritable(layer);
  const id = flipForLayer(draft.setting.id, layer);
  const ciid = dataCiidOf(id);
  draft.emit([
    attributeEvent(layer, ciid, changesetIdAttribute, id),
    attributeEvent(layer, ciid, nameAttribute, `Changeset-Data - ${id}`),
  ]);
  return ciid;
}
