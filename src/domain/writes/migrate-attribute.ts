import { entitiesOf } from '../entities/entities.js';
import { requireUniqueDataIds } from '../entities/uniqueness.js';
import type { Event } from '../events.js';
import { requireAttributeName } from '../ids.js';
import { readableLayers, requireLayers } from '../layers/layerset.js';
import { Lens } from '../layers/lens.js';
import { Refusal, Violations, badRequest, quote } from '../refusal.js';
import { type Row, type Snapshot, allRows, attributeEvent } from '../snapshot/snapshot.js';
import { sorted } from '../sorting.js';
import { sameEntry } from '../values/compare.js';
import { Conversion, type ConversionRules } from '../values/conversion.js';
import { type Entry, MASK } from '../values/value.js';
import { type Work, forEach } from '../work.js';
import type { Draft } from './draft.js';

export const clashHandlings = ['refuse', 'keep', 'overwrite'] as const;

export interface Migration extends ConversionRules {
  readonly layers: readonly string[];
  readonly name: string;
  readonly to?: string;
  /** For a CI that has another entry under `to` in the same layer. `keep` keeps that one. */
  readonly onClash?: (typeof clashHandlings)[number];
}

/** Entries, counted in each layer. */
export interface MigrationSummary {
  migrated: number;
  unchanged: number;
}

/** Renames, converts and re-maps what the layers store under one name, each entry in its own layer. */
export function* decideMigration(draft: Draft, migration: Migration): Work<MigrationSummary> {
  const { name, to = name, type, isArray, replace, onClash = 'refuse' } = migration;
  requireAttributeName(name, 'name');
  requireAttributeName(to, 'to');
  if (to === name && (type ?? isArray ?? replace) === undefined)
    throw badRequest('to', 'Say what is to change: "to", "type", "isArray" or "replace".');
  const layers = requireLayers(draft.actor, migration.layers, draft.definitions);
  for (const layer of layers) draft.requireWritable(layer);
  const before = new Lens(yield* draft.snapshot(), layers);
  const { snapshot } = before;
  const conversion = new Conversion(migration);
  const rows = yield* rowsHolding(before, name);
  const [failures, clashes] = [new Violations(), new Violations()];
  const summary = { migrated: 0, unchanged: 0 };
  const events: Event[] = [];

  for (const layer of layers) {
    const [source, target] = [snapshot.column(layer, name), snapshot.column(layer, to)];
    yield* forEach(source ? rows : [], (row) => {
      const held = source?.get(row);
      if (held === undefined) return;
      const ci = snapshot.ciidOf(row);
      const place = () => `The CI ${ci}, in the layer ${quote(layer)}`;
      let entry: Entry | undefined;
      try {
        entry = held === MASK ? MASK : conversion.apply(held);
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        const message = `${place()}: ${error.message} Correct it, or map it with "replace".`;
        return failures.add('invalid', 'migration.not-convertible', 'name', message);
      }
      const count = events.length;
      const present = target?.get(row);
      if (to !== name) events.push(attributeEvent(layer, ci, name, undefined));
      const isWritten = !sameEntry(present, entry) && (to === name || entry !== undefined);
      const isClash = isWritten && to !== name && present !== undefined;
      if (isClash && onClash === 'refuse') {
        const message = `${place()}, has another entry under ${quote(to)} already. Set "onClash" to "keep" or "overwrite".`;
        clashes.add('conflict', 'migration.name-taken', 'to', message);
      }
      if (isWritten && !(isClash && onClash === 'keep'))
        events.push(attributeEvent(layer, ci, to, entry));
      summary[events.length > count ? 'migrated' : 'unchanged']++;
    });
  }
  failures.refuseIfAny();
  clashes.refuseIfAny();
  draft.emit(events, true);

  const warn = (code: string, message: string) =>
    draft.warn({ code: `migration.${code}`, message, name });
  if (rows.length === 0)
    warn('nothing-stored', `Nothing is stored under ${quote(name)} in these layers.`);
  for (const text of rows.length > 0 ? conversion.unusedReplacements : [])
    warn('unused-replacement', `No value is ${quote(text)}, so nothing replaces it.`);
  const others = readableLayers(draft.actor, draft.definitions).filter(
    (each) => !layers.includes(each),
  );
  for (const layer of others) {
    if (!(yield* holdsAny(snapshot, layer, name))) continue;
    warn('other-layer', `The layer ${quote(layer)} also holds ${quote(name)}, and stays as it is.`);
  }
  // An entity's other attributes may lie in any layer.
  if (events.length > 0)
    yield* warnOfTraits(
      draft,
      new Lens(snapshot, [...layers, ...others]),
      [name, to],
      rows,
      events,
    );
  return summary;
}

/** By CIID, because the order of rows would tell when other layers first wrote these CIs. */
function* rowsHolding({ snapshot, layers, byCiid }: Lens, name: string): Work<Row[]> {
  const columns = layers.flatMap((layer) => snapshot.column(layer, name) ?? []);
  const rows: Row[] = [];
  yield* forEach(allRows(columns.length > 0 ? snapshot.rowCount : 0), (row) => {
    const isHeld = columns.some((column) => column.get(row) !== undefined);
    if (isHeld && snapshot.status(row) !== 'purged') rows.push(row);
  });
  return yield* sorted(rows, byCiid);
}

function* holdsAny(snapshot: Snapshot, layer: string, name: string): Work<boolean> {
  return (yield* rowsHolding(new Lens(snapshot, [layer]), name)).length > 0;
}

/** The data and its traits change in two steps, so this warns, and does not refuse. */
function* warnOfTraits(
  draft: Draft,
  before: Lens,
  [name, to]: readonly [string, string],
  rows: readonly Row[],
  events: readonly Event[],
): Work<void> {
  const after = new Lens(yield* draft.snapshot(), before.layers);
  for (const trait of after.definitions.traits()) {
    const named = (wanted: string) => trait.attributes.find((each) => each.name === wanted);
    const attribute = named(to) ?? named(name);
    if (!attribute) continue;
    const [was, is] = [entitiesOf(before, trait), entitiesOf(after, trait)];
    const [read, stored] = [is.reader(attribute), after.reader(to)];
    let count = 0;
    yield* forEach(rows, (row) => {
      if (read(row) === undefined && stored(row) !== undefined && was.has(row)) count++;
    });
    if (count === 0) continue;
    const { identifier } = attribute;
    const message = `The trait ${quote(trait.id)} cannot read ${count} of the migrated values. Change its attribute ${quote(identifier)} to match.`;
    draft.warn({
      code: 'trait.unreadable-values',
      message,
      trait: trait.id,
      identifier,
      name,
      count,
    });
  }
  try {
    yield* requireUniqueDataIds(draft, before, after, events);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    draft.warn({
      code: 'migration.same-data-id',
      message: `Two entities now share a data ID. ${error.message}`,
      name,
    });
  }
}
