import { Refusal } from '../refusal.js';
import { allRows } from '../snapshot/snapshot.js';
import { type Work, forEach } from '../work.js';
import type { Draft } from '../writes/draft.js';
import { type CatalogueKind, catalogueOf, nounOf } from './catalogue.js';
import { attributeOf } from './object-trait.js';

export const isCatalogueKind = (kind: string): kind is CatalogueKind => Object.hasOwn(nounOf, kind);

/** For an entry that the draft removes. Every layer counts, so a refusal names no layer or object. */
export function* requireUnusedEntry(draft: Draft, kind: CatalogueKind, id: number): Work<void> {
  const { definitions } = draft;
  // Without its edit, a built-in entry is still there.
  if (catalogueOf(kind, definitions).has(id)) return;
  const inUse = (users: string) =>
    new Refusal(
      'conflict',
      `${kind}.in-use`,
      `The ${nounOf[kind]} ${id} still has ${users}. Change or purge them first.`,
    );
  if (kind === 'objectTypeGroup') {
    const types = [...catalogueOf('objectType', definitions).values()];
    if (types.some((type) => type.objectTypeGroup === id)) throw inUse('object types');
    return;
  }
  const snapshot = yield* draft.snapshot();
  for (const layer of definitions.all('layer').keys()) {
    const column = snapshot.column(layer, attributeOf(kind));
    yield* forEach(column ? allRows(snapshot.rowCount) : [], (row) => {
      if (column?.get(row) === id) throw inUse('objects, counting archived and deleted ones');
    });
  }
}
