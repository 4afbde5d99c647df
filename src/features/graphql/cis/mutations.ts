import { randomUUID } from 'node:crypto';
import { type Event, cisOf } from '../../../domain/events.js';
import { nameAttribute, requireAttributeName, requirePredicate } from '../../../domain/ids.js';
import { readableLayers } from '../../../domain/layers/layerset.js';
import { redirected } from '../../../domain/quality/redirects.js';
import { Refusal, Violations, quote } from '../../../domain/refusal.js';
import { netEvents } from '../../../domain/snapshot/net.js';
import {
  type Link,
  attributeEvent,
  relationEvent,
  requireRow,
} from '../../../domain/snapshot/snapshot.js';
import { fromPlain } from '../../../domain/values/convert.js';
import { type Entry, MASK } from '../../../domain/values/value.js';
import { type Work, forEach } from '../../../domain/work.js';
import type { Draft } from '../../../domain/writes/draft.js';
import { itemsIn } from '../arguments.js';
import { attachChangesetData } from '../history/changeset-data.js';
import type { Resolvers } from '../schema/parts.js';
import type { Maybe, MaybeList } from '../session.js';
import { type ValueInput, readEntry } from '../values.js';
import { Ci } from './ci.js';

interface NewCi {
  readonly ciid?: Maybe<string>;
  readonly name?: Maybe<string>;
  readonly layerIDForName?: Maybe<string>;
}

interface NamedValue {
  readonly name: string;
  readonly value?: Maybe<ValueInput>;
}

interface RelationInput {
  readonly fromCIID: string;
  readonly toCIID: string;
  readonly predicateID: string;
  readonly mask?: boolean;
}

interface RawChanges {
  readonly writeLayer: string;
  readonly readLayers: readonly string[];
  readonly insertAttributes?: MaybeList<NamedValue & { ci: string }>;
  readonly removeAttributes?: MaybeList<{ ci: string; name: string }>;
  readonly insertRelations?: MaybeList<RelationInput>;
  readonly removeRelations?: MaybeList<RelationInput>;
}

export const ciMutations: Resolvers = {
  createCIs: (_root, { cis }: { cis?: MaybeList<NewCi> }, { draft }) =>
    createCis(draft, itemsIn(cis, 'cis')),
  mutateCIs: (_root, changes: RawChanges, { draft }) => mutateCis(draft, changes),
  *insertChangesetData(
    _root,
    args: { layer: string; attributes: MaybeList<NamedValue> },
    { draft },
  ) {
    const ciid = attachChangesetData(draft, args.layer);
    draft.emit(
      yield* eventsOf(args.attributes, 'attributes', ({ name, value }) =>
        attributeEvent(
          args.layer,
          ciid,
          requireAttributeName(name, 'name'),
          readEntry(value, warner(draft, ciid, name)),
        ),
      ),
    );
    return { changesetDataCIID: ciid };
  },
};

const warner = (draft: Draft, ci: string, attribute: string) => (message: string) =>
  draft.warn({ code: 'value.ignored', message, ci, attribute });

function* createCis(draft: Draft, cis: readonly NewCi[]): Work<object> {
  const { actor, definitions } = draft;
  // An empty CI is in no layer, but somebody who may only read must not be able to grow the log.
  if (
    !actor.manages &&
    !readableLayers(actor, definitions).some((layer) => actor.mayWrite(layer))
  ) {
    const detail = `${quote(actor.name)} may write to no layer, and so cannot create CIs. Ask for a role that grants it.`;
    throw new Refusal('forbidden', 'access.denied', detail);
  }
  const snapshot = yield* draft.snapshot();
  const ciids = new Set<string>();
  const events: Event[] = [];
  yield* forEach(cis, ({ ciid, name, layerIDForName: layer }) => {
    const ci = ciid ?? randomUUID();
    if (ciids.has(ci) || snapshot.rowOf(ci) !== undefined)
      throw new Refusal('conflict', 'ci.exists', `The CI ${ci} exists already.`);
    ciids.add(ci);
    if (typeof name !== 'string' || typeof layer !== 'string')
      return events.push({ type: 'CiCreated', ci });
    draft.requireWritable(layer);
    return events.push(attributeEvent(layer, ci, nameAttribute, fromPlain(name)));
  });
  draft.emit(events);
  return { ciids: [...ciids] };
}

function* mutateCis(draft: Draft, changes: RawChanges): Work<object> {
  const layer = changes.writeLayer;
  draft.requireWritable(layer);
  const snapshot = yield* draft.snapshot();
  const attribute = ({ ci, name }: { ci: string; name: string }, entry?: Entry) => {
    requireRow(snapshot, ci);
    return attributeEvent(layer, ci, requireAttributeName(name, 'name'), entry);
  };
  const relation = ({ fromCIID, predicateID, toCIID }: RelationInput, link?: Link) => {
    for (const ciid of [fromCIID, toCIID]) requireRow(snapshot, ciid);
    return relationEvent(
      layer,
      fromCIID,
      requirePredicate(predicateID, 'predicateID'),
      toCIID,
      link,
    );
  };
  const asked = [
    ...(yield* eventsOf(changes.insertAttributes, 'insertAttributes', (each) =>
      attribute(each, readEntry(each.value, warner(draft, each.ci, each.name))),
    )),
    ...(yield* eventsOf(changes.removeAttributes, 'removeAttributes', (each) => attribute(each))),
    ...(yield* eventsOf(changes.insertRelations, 'insertRelations', (each) =>
      relation(each, each.mask ? MASK : true),
    )),
    ...(yield* eventsOf(changes.removeRelations, 'removeRelations', (each) => relation(each))),
  ];
  const events = yield* netEvents(
    snapshot,
    asked.map((event) => redirected(snapshot, event)),
  );
  draft.emit(events);
  const lens = yield* draft.lens(changes.readLayers);
  const affected = new Set(events.flatMap(cisOf));
  return { affectedCIs: () => Array.from(affected, (ciid) => new Ci(lens, ciid)) };
}

/** Lists all that is wrong with the items at once. */
function* eventsOf<T>(
  items: MaybeList<T>,
  path: string,
  eventOf: (item: T) => Event,
): Work<Event[]> {
  const violations = new Violations();
  const events: Event[] = [];
  yield* forEach(itemsIn(items, path), (item, index) =>
    violations.attempt(`${path}[${index}]`, () => events.push(eventOf(item))),
  );
  violations.refuseIfAny();
  return events;
}
