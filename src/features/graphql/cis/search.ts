import { listableTest } from '../../../domain/access/listable.js';
import type { Actor } from '../../../domain/actor.js';
import { type Field, type Filter, allOf, not } from '../../../domain/filters/filter.js';
import { attributeField, attributeScope } from '../../../domain/filters/scope.js';
import { asCiid, compareIds, nameAttribute } from '../../../domain/ids.js';
import type { Lens } from '../../../domain/layers/lens.js';
import { currentCiid } from '../../../domain/quality/redirects.js';
import { Scan } from '../../../domain/scan/planner.js';
import { keepEach } from '../../../domain/scan/rows.js';
import { type Row, type Snapshot, allRows, liveRow } from '../../../domain/snapshot/snapshot.js';
import { sorted } from '../../../domain/sorting.js';
import type { Trait } from '../../../domain/traits/trait.js';
import { fold } from '../../../domain/unicode.js';
import { type Work, forEach } from '../../../domain/work.js';
import { itemsIn, lets } from '../arguments.js';
import { activeTraits } from '../manage/traits.js';
import { type ListArguments, readListOptions } from '../paging.js';
import type { Resolvers } from '../schema/parts.js';
import type { Maybe, MaybeList } from '../session.js';
import { emptyTrait } from '../traits/exposed.js';
import { Ci, traitTest } from './ci.js';

interface CiSearch extends ListArguments {
  readonly layers: readonly string[];
  readonly ciids?: MaybeList<string>;
  readonly searchString?: Maybe<string>;
  readonly withEffectiveTraits?: MaybeList<string>;
  readonly withoutEffectiveTraits?: MaybeList<string>;
  readonly sortByCIName?: Maybe<boolean>;
  readonly timeThreshold?: Maybe<string>;
}

export const ciQueries: Resolvers = {
  ciids: (_root, _args, { snapshot, actor }) => allCiids(snapshot, actor),
  cis: (_root, args: CiSearch, session) =>
    searchCis(session.lens(args.layers, args.timeThreshold, 'timeThreshold'), session.actor, args),
};

/** Sorted, since the order of rows would tell when other layers first wrote them. */
export function* allCiids(snapshot: Snapshot, actor: Actor): Work<string[]> {
  return yield* sorted(yield* listableCiids(snapshot, actor), compareIds);
}

/** Every CI that the actor may learn of, whichever layers a query names. */
function* listableCiids(snapshot: Snapshot, actor: Actor): Work<string[]> {
  const isListable = listableTest(snapshot, actor);
  const ciids: string[] = [];
  yield* forEach(allRows(snapshot.rowCount), (row) => {
    if (isListable(row)) ciids.push(snapshot.ciidOf(row));
  });
  return ciids;
}

function* searchCis(lens: Lens, actor: Actor, args: CiSearch): Work<Ci[]> {
  const { snapshot, definitions } = lens;
  const { pql, sort, window } = readListOptions(args, attributeScope(definitions));
  const among = (ids: MaybeList<string>): Trait[] =>
    activeTraits(definitions).filter(({ id }) => ids && lets(ids, id));
  const [wanted, unwanted] = [among(args.withEffectiveTraits), among(args.withoutEffectiveTraits)];
  const search = args.searchString?.trim() ?? '';
  const soughtCiid = asCiid(search);
  const name = soughtCiid ? '' : fold(search);
  const traitField = (trait: Trait): Field => {
    const has = traitTest(lens, trait);
    return { label: trait.id, reader: () => (row) => has(row) || undefined };
  };
  const hasTrait = (trait: Trait): Filter =>
    trait.id === emptyTrait
      ? { kind: 'set', field: traitField(trait) }
      : { kind: 'trait', id: trait.id };
  const filter = allOf(pql, ...wanted.map(hasTrait), ...unwanted.map(hasTrait).map(not));
  const listsUnknown =
    !name &&
    !pql &&
    wanted.every(({ id }) => id === emptyTrait) &&
    unwanted.every(({ id }) => id !== emptyTrait);

  const named = args.ciids
    ? [...new Set(itemsIn(args.ciids, 'ciids').map((ciid) => currentCiid(snapshot, ciid)))].filter(
        (ciid) => ciid === (soughtCiid ?? ciid),
      )
    : soughtCiid && [soughtCiid];
  const isListable = listableTest(snapshot, actor);
  const [known, unknown]: [Row[], string[]] = [[], []];
  yield* forEach(named || [], (ciid) => {
    const row = liveRow(snapshot, ciid);
    if (row !== undefined && isListable(row)) known.push(row);
    else if (listsUnknown && args.ciids) unknown.push(ciid);
  });
  const scan = new Scan(lens);
  const passing = yield* scan.passing(filter, named ? new Int32Array(known).sort() : undefined);
  const matches = yield* keepEach(
    passing,
    (row) => (!name || fold(lens.name(row) ?? '').includes(name)) && isListable(row),
  );

  const byName = args.sortByCIName
    ? [{ field: attributeField(nameAttribute), descending: false }]
    : [];
  const end = window.offset + window.limit;
  const { rows } = yield* scan.window(matches, [...sort, ...byName], { limit: end });
  const ciids = [...rows.map((row) => snapshot.ciidOf(row)), ...unknown];
  const cis: Ci[] = [];
  yield* forEach(ciids.slice(window.offset, end), (ciid) => cis.push(new Ci(lens, ciid)));
  return cis;
}
