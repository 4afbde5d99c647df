import type { Event } from '../events.js';
import { compareIds, configLayer } from '../ids.js';
import { stringifyJson } from '../json.js';
import { requireUnprotected } from '../objects/protection.js';
import { quote, refuse } from '../refusal.js';
import {
  type Link,
  type Row,
  type Snapshot,
  attributeEvent,
  layersHolding,
  linkAt,
  relationEvent,
  requireRow,
} from '../snapshot/snapshot.js';
import { sorted } from '../sorting.js';
import { sameEntry } from '../values/compare.js';
import { toPlain } from '../values/convert.js';
import { type Entry, MASK } from '../values/value.js';
import { type Work, forEach } from '../work.js';
import type { Draft } from '../writes/draft.js';
import { requireMayChangeStatus } from '../writes/guard.js';
import { currentCiid, requireUnmerged } from './redirects.js';

/** @limit Data quality | CIs in one merge, one dismissal, or one listed duplicate */
export const cisInVerdict = 200;

export interface MergeResult {
  readonly ciid: string;
  /** Without those that led here already. */
  readonly merged: readonly string[];
}

/**
 * Moves all that some CIs hold to another, each entry in its layer. Where a layer has an entry for
 * several of them, that of the CI that stays wins, and then the first in `from`.
 */
export function* decideCiMerge(
  draft: Draft,
  named: string,
  from: readonly string[],
): Work<MergeResult> {
  const snapshot = yield* draft.snapshot();
  const into = currentCiid(snapshot, named);
  for (const ci of from) requireMayChangeStatus(draft, { type: 'CiMerged', ci, into });
  const target = requireMergeable(snapshot, into);
  const rows = new Set<Row>();
  for (const [index, ci] of from.entries()) {
    const path = `from[${index}]`;
    if (ci === into) {
      const cause = ci === named ? '' : ` ${named} was merged into it.`;
      const message = `The CI ${ci} cannot be merged into itself.${cause}`;
      throw refuse('invalid', 'merge.into-itself', path, message);
    }
    if (currentCiid(snapshot, ci) === into) continue;
    requireUnmerged(snapshot, ci);
    const row = requireMergeable(snapshot, ci);
    requireUnprotected(snapshot, row, draft.actor, 'delete');
    const [status, statusAfter] = [snapshot.status(row), snapshot.status(target)];
    if (status === 'normal' && statusAfter !== 'normal') {
      const message = `The CI ${into} is ${statusAfter}, and lists would lose ${ci} with it. Restore it first, or merge the other way.`;
      throw refuse('invalid', 'merge.inactive-ci', path, message);
    }
    if (status !== statusAfter) {
      const message = `The CI ${ci} is ${status}, and its data goes to one that is ${statusAfter}.`;
      draft.warn({ code: 'merge.status-differs', message, ci });
    }
    rows.add(row);
  }
  const merged = [...rows].map((row) => snapshot.ciidOf(row));
  const events: Event[] = merged.map((ci) => ({ type: 'CiMerged', ci, into }));
  yield* moveAttributes(draft, snapshot, rows, target, events);
  yield* moveRelations(draft, snapshot, rows, target, events);
  draft.emit(events, true);
  return { ciid: into, merged };
}

function requireMergeable(snapshot: Snapshot, ci: string): Row {
  const row = requireRow(snapshot, ci);
  if (!layersHolding(snapshot, row).has(configLayer)) return row;
  const message = `The CI ${ci} shows a definition, and cannot be merged.`;
  throw refuse('invalid', 'layer.read-only', 'from', message);
}

const plain = (entry: Entry) => (entry === MASK ? null : toPlain(entry));
const shown = (entry: Entry) =>
  entry === MASK ? 'a mask' : stringifyJson(plain(entry)).slice(0, 80);

function* moveAttributes(
  draft: Draft,
  snapshot: Snapshot,
  rows: ReadonlySet<Row>,
  target: Row,
  events: Event[],
): Work<void> {
  const into = snapshot.ciidOf(target);
  const arrived = new Map<string, Entry>();
  for (const row of rows) {
    const from = snapshot.ciidOf(row);
    const stored = yield* sorted(
      snapshot.attributes(row),
      (a, b) => compareIds(a.layer, b.layer) || compareIds(a.name, b.name),
    );
    yield* forEach(stored, ({ layer, name, entry }) => {
      events.push(attributeEvent(layer, from, name, undefined));
      const place = `${layer} ${name}`;
      const kept = snapshot.column(layer, name)?.get(target) ?? arrived.get(place);
      if (kept === undefined) {
        arrived.set(place, entry);
        events.push(attributeEvent(layer, into, name, entry));
      } else if (!sameEntry(kept, entry)) {
        const message = `In the layer ${quote(layer)}, ${quote(name)} stays ${shown(kept)}. The CI ${from} had ${shown(entry)}, which is dropped.`;
        draft.warn({ code: 'merge.value-dropped', message, ci: from, layer, name });
      }
    });
  }
}

function* moveRelations(
  draft: Draft,
  snapshot: Snapshot,
  rows: ReadonlySet<Row>,
  target: Row,
  events: Event[],
): Work<void> {
  const arrived = new Map<string, Link>();
  const after = (row: Row) => snapshot.ciidOf(rows.has(row) ? target : row);
  for (const row of rows) {
    for (const direction of ['out', 'in'] as const) {
      // Their stored order would tell of other layers' writes.
      const stored = yield* sorted(
        snapshot.relations(row, direction),
        (a, b) =>
          compareIds(a.layer, b.layer) ||
          compareIds(a.predicate, b.predicate) ||
          compareIds(snapshot.ciidOf(a.other), snapshot.ciidOf(b.other)),
      );
      yield* forEach(stored, ({ layer, predicate, other, link }) => {
        // It is dealt with where it starts.
        if (direction === 'in' && rows.has(other)) return;
        const [start, end] = direction === 'out' ? [row, other] : [other, row];
        const [from, to] = [snapshot.ciidOf(start), snapshot.ciidOf(end)];
        events.push(relationEvent(layer, from, predicate, to, undefined));
        const ends = [after(start), predicate, after(end)] as const;
        const drop = (cause: string) => {
          const message = `In the layer ${quote(layer)}, the ${link === MASK ? 'mask of the ' : ''}relation ${quote(predicate)} from ${from} to ${to} is dropped: ${cause}.`;
          draft.warn({ code: 'merge.relation-dropped', message, layer, from, predicate, to });
        };
        if (ends[0] === ends[2]) return drop('its ends become one CI');
        const place = [layer, ...ends].join(' ');
        const kept = linkAt(snapshot, layer, ...ends) ?? arrived.get(place);
        if (kept === undefined) {
          arrived.set(place, link);
          events.push(relationEvent(layer, ...ends, link));
        } else if (kept !== link) drop(`the CI that stays ${kept === MASK ? 'masks' : 'has'} it`);
      });
    }
  }
}
