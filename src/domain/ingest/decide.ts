import { ensure } from '../maps.js';
import { Violations, quote } from '../refusal.js';
import { type Snapshot, linkAt } from '../snapshot/snapshot.js';
import { type Work, forEach } from '../work.js';
import type { Draft } from '../writes/draft.js';
import type { RemovalLimit } from '../writes/mass-removal.js';
import { type LayerRelation, replaceLayer } from '../writes/replace-layer.js';
import type { IngestDocument } from './document.js';
import { type CandidateCounts, Targets } from './targets.js';

/** Makes `layer` hold the document and nothing else. Candidates are matched in `readLayers`. */
export function* decideIngest(
  draft: Draft,
  document: IngestDocument,
  layer: string,
  readLayers: readonly string[],
  maxRemoved?: RemovalLimit,
): Work<{ candidates: CandidateCounts }> {
  draft.requireWritable(layer);
  for (const warning of document.warnings) draft.warn(warning);
  const lens = yield* draft.lens(readLayers);
  const targets = new Targets(draft, lens, document.cis);
  yield* targets.assign();
  if (targets.counts.created > 0 && !lens.includes(layer)) {
    const message = `The layer ${quote(layer)} is not among the read layers, so the next ingest will not find the new CIs, and will create them again.`;
    draft.warn({ code: 'ingest.write-layer-unread', message });
  }
  const relations = yield* resolveRelations(draft, layer, document, targets);
  yield* replaceLayer(draft, layer, { cis: targets.byCiid, relations }, maxRemoved);
  return { candidates: targets.counts };
}

function* resolveRelations(
  draft: Draft,
  layer: string,
  { cis, relations }: IngestDocument,
  { byTempId }: Targets,
): Work<LayerRelation[]> {
  const snapshot = yield* draft.snapshot();
  const violations = new Violations();
  const resolved: LayerRelation[] = [];
  const pairsByPredicate = new Map<string, Set<number>>();
  const skip = (index: number, code: string, cause: string) => {
    const path = `relations[${index}]`;
    draft.warn({ code: `ingest.${code}`, message: `${path} is skipped: ${cause}.`, path });
  };

  yield* forEach(relations, ({ from, predicate, to, link, onDuplicate }, index) => {
    const [source, target] = [byTempId.get(from), byTempId.get(to)];
    if (source === null || target === null) return;
    if (!source || !target) {
      const cause = `no candidate has the tempID ${quote(source ? to : from)}`;
      return skip(index, 'unknown-temp-id', cause);
    }
    if (source === target) {
      const message = `${quote(from)} and ${quote(to)} are the same CI, which cannot be related to itself.`;
      return violations.add('invalid', 'relation.to-itself', `relations[${index}]`, message);
    }
    const pairs = ensure(pairsByPredicate, predicate, () => new Set<number>());
    const pair = source.index * cis.length + target.index;
    if (pairs.has(pair)) {
      const cause = `${quote(predicate)} from ${quote(from)} to ${quote(to)} repeats an earlier relation`;
      if (onDuplicate === 'DropAndWarn') skip(index, 'duplicate-relation', cause);
      if (onDuplicate !== 'Error') return;
      return violations.add(
        'invalid',
        'ingest.duplicate-relation',
        `relations[${index}]`,
        `${cause}.`,
      );
    }
    pairs.add(pair);
    const inactive =
      describeInactive(snapshot, source.ciid) ?? describeInactive(snapshot, target.ciid);
    if (
      inactive &&
      link === true &&
      linkAt(snapshot, layer, source.ciid, predicate, target.ciid) !== true
    ) {
      return skip(index, 'inactive-ci', `${inactive}, and takes no new relations`);
    }
    resolved.push({ from: source.ciid, predicate, to: target.ciid, link });
  });
  violations.refuseIfAny();
  return resolved;
}

function describeInactive(snapshot: Snapshot, ciid: string): string | undefined {
  const row = snapshot.rowOf(ciid);
  const status = row === undefined ? 'normal' : snapshot.status(row);
  return status === 'normal' ? undefined : `the CI ${ciid} is ${status}`;
}
