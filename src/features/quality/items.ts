import { labelOf } from '../../domain/entities/labels.js';
import type { Lens } from '../../domain/layers/lens.js';
import type { Conflict } from '../../domain/quality/conflicts.js';
import type { InvalidValue } from '../../domain/quality/invalid.js';
import type { Alike } from '../../domain/quality/likeness.js';
import { cisInVerdict } from '../../domain/quality/merge-cis.js';
import type { Row } from '../../domain/snapshot/snapshot.js';
import type { Sighting } from '../../domain/sources/last-seen.js';
import { toPlain } from '../../domain/values/convert.js';
import type { DuplicateBody, InvalidValueBody, QualityConflictBody, StaleBody } from './bodies.js';

const named = (lens: Lens, row: Row) => ({
  ciid: lens.snapshot.ciidOf(row),
  label: labelOf(lens, row),
});

export const conflictItem = (lens: Lens, { row, name, values }: Conflict): QualityConflictBody => ({
  ...named(lens, row),
  name,
  values: values.map(({ layer, value }) => ({ layer, value: toPlain(value) })),
});

export function duplicateItem(lens: Lens, { rows, rule, reason }: Alike): DuplicateBody {
  const listed = rows.slice(0, cisInVerdict).map((row) => named(lens, row));
  return {
    ciids: listed.map(({ ciid }) => ciid),
    labels: listed.map(({ ciid, label }) => label ?? ciid),
    label: listed.find(({ label }) => label !== null)?.label ?? null,
    count: rows.length,
    rule,
    reason,
  };
}

export const staleItem = (lens: Lens, { row, source, layer, lastSeen }: Sighting): StaleBody => ({
  ...named(lens, row),
  source,
  layer,
  lastSeen,
});

export function invalidItem(lens: Lens, { row, ...found }: InvalidValue): InvalidValueBody {
  return { ...named(lens, row), ...found, value: toPlain(found.value) };
}
