import { randomUUID } from 'node:crypto';
import type { Actor } from '../actor.js';
import type { Definitions } from '../definitions/definitions.js';
import type { SourceDefinition } from '../definitions/types.js';
import type { RunSummary, SourceRan } from '../events.js';
import { Refusal, quote } from '../refusal.js';
import { type Row, type Snapshot } from '../snapshot/snapshot.js';
import { formatMicros } from '../time.js';
import { type Work, forEach } from '../work.js';
import type { Draft, Warning } from '../writes/draft.js';
import type { Delivery } from './delivery.js';
import { type Placed, regroup } from './groups.js';
import { Holders } from './holders.js';
import { type Estate, identify } from './identify.js';
import type { SourceIndexes } from './indexes.js';
import { Matches } from './last-seen.js';
import { LayerWriter } from './layer-writer.js';
import { type RemovalOptions, guardRemoval, missing } from './removal.js';
import { Verdicts } from './verdicts.js';
import { writeRecords } from './write-records.js';

export const runLimits = {
  /** @limit Sources | Matches listed in a run's answer */
  matchesListed: 1000,
  /** @limit Sources | Warnings kept with a run */
  warningsKept: 20,
} as const;

export interface RunOptions extends RemovalOptions {
  /** Default: as the source says. */
  readonly partial?: boolean;
}

export interface RunResult extends Pick<SourceRan, 'partial' | 'summary' | 'rules'> {
  /** The same for racks, pods and all else that is no machine. */
  readonly others: Omit<RunSummary, 'skipped'>;
  readonly matches: readonly object[];
}

/** Permission comes first, so that a refusal does not tell which sources exist. */
export function requireSource(
  definitions: Definitions,
  id: string,
  actor: Actor,
  access: 'requireRead' | 'requireWrite',
): SourceDefinition {
  const source = definitions.get('source', id);
  if (source || !actor.manages) actor[access](source?.layer ?? id);
  if (source) return source;
  const detail = `There is no source ${quote(id)}. Define it with PUT /api/v1/sources/ID.`;
  throw new Refusal('not-found', 'source.unknown', detail);
}

export function* decideRun(
  draft: Draft,
  id: string,
  delivery: Delivery,
  options: RunOptions,
  indexes: SourceIndexes,
): Work<RunResult> {
  const source = requireSource(draft.definitions, id, draft.actor, 'requireWrite');
  const { layer } = source;
  const snapshot = yield* draft.snapshot();
  const estate = yield* estateOf(snapshot, source, delivery, indexes);
  const placed: Placed[] = [];
  yield* forEach(yield* identify(delivery.records, estate), (placement) => {
    const { row } = placement;
    placed.push({ placement, ci: row === undefined ? randomUUID() : snapshot.ciidOf(row) });
  });

  const isFull = !(options.partial ?? source.partial);
  const partial = !isFull || !delivery.isComplete;
  const warnings = [...delivery.warnings, ...warningsOf(snapshot, placed)];
  if (isFull && partial) {
    const message = 'No CI was removed, because a part of the input is missing or cannot be read.';
    warnings.unshift({ code: 'source.nothing-removed', message });
  }
  const writer = new LayerWriter(snapshot, layer);
  const seen = yield* writeRecords(writer, placed, estate, snapshot, warnings);
  const gone = partial ? undefined : yield* missing(snapshot, layer, placed, seen, estate);
  if (gone) {
    guardRemoval(draft, source, options, gone);
    yield* writer.remove([...gone.machines, ...gone.others], (from) => !seen.has(from));
  }

  const count = (isMachine: boolean, removed: readonly Row[] = []) => {
    const some = placed.filter(({ placement }) => (placement.trait === undefined) === isMachine);
    const created = some.filter(({ placement }) => placement.row === undefined).length;
    return { created, matched: some.length - created, removed: removed.length };
  };
  const summary = { ...count(true, gone?.machines), skipped: delivery.skipped };
  const byRule = new Map<string, number>();
  for (const { placement } of placed)
    byRule.set(placement.rule, (byRule.get(placement.rule) ?? 0) + 1);
  const rules = Object.fromEntries(byRule);
  for (const warning of warnings) draft.warn(warning);
  const { group, events } = yield* regroup(snapshot, layer, placed, estate);
  const ran: SourceRan = {
    type: 'SourceRan',
    layer,
    source: id,
    at: formatMicros(draft.setting.time),
    partial,
    ...(group !== undefined && { group }),
    summary,
    rules,
    warnings: kept(draft.warnings),
  };
  draft.emit(writer.events.concat(events, ran), true);
  const matches = placed.slice(0, runLimits.matchesListed).map(describe);
  return { partial, summary, others: count(false, gone?.others), rules, matches };
}

function* estateOf(
  snapshot: Snapshot,
  source: SourceDefinition,
  { identity }: Delivery,
  indexes: SourceIndexes,
): Work<Estate> {
  const { layer, layers = snapshot.definitions.all('layer').keys() } = source;
  const others = [...layers].filter((each) => each !== layer);
  const all = yield* Holders.of(snapshot, identity, [layer, ...others], indexes);
  return {
    identity,
    all,
    own: all.within([layer]),
    others: all.within(others),
    matches: new Matches(snapshot, layer),
    matchIndex: yield* indexes.ofMatches(snapshot, layer),
    verdicts: new Verdicts(snapshot),
  };
}

function warningsOf(snapshot: Snapshot, placed: readonly Placed[]): Warning[] {
  let [doubtful, inactive] = [0, 0];
  for (const {
    placement: { row, doubt },
  } of placed) {
    if (row === undefined) doubtful += doubt === undefined ? 0 : 1;
    else if (snapshot.status(row) !== 'normal') inactive++;
  }
  const doubt = `Records that got a CI of their own, though they share an identifier with another: ${doubtful}. See GET /api/v1/quality/duplicates.`;
  const status = `CIs that are archived or deleted, and are still reported: ${inactive}. They keep their status.`;
  return [
    ...(doubtful > 0 ? [{ code: 'source.possible-duplicates', message: doubt }] : []),
    ...(inactive > 0 ? [{ code: 'source.inactive-cis', message: status }] : []),
  ];
}

function kept(warnings: readonly Warning[]): SourceRan['warnings'] {
  const first = warnings
    .slice(0, runLimits.warningsKept)
    .map(({ code, message }) => ({ code, message }));
  const message = `${warnings.length - first.length} more warnings were not kept.`;
  return warnings.length > first.length ? [...first, { code: 'warnings.cut', message }] : first;
}

/** Nothing but the record's own values. */
function describe({ ci, placement: { record, row, rule, doubt, trait, key } }: Placed): object {
  const name = record.entries[record.names.indexOf('__name')];
  return {
    ciid: ci,
    rule,
    name: typeof name === 'string' ? name : undefined,
    trait,
    key,
    file: record.file || undefined,
    doubt: row === undefined ? doubt : undefined,
  };
}
