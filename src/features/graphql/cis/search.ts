import { listableTest } from '../../../domain/access/listable.js';
import type { Actor } from '../../../domain/actor.js';
import { type RowTest, compileFilter } from '../../../domain/filters/evaluate.js';
import { attributeField, attributeScope } from '../../../domain/filters/scope.js';
import { asCiid, compareIds, nameAttribute } from '../../../domain/ids.js';
import type { Lens } from '../../../domain/layers/lens.js';
import { arrange } from '../../../domain/scan/planner.js';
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
  const tests: RowTest[] = [
    ...(name ? [(row: Row) => fold(lens.name(row) ?? '').includes(name)] : []),
    ...wanted.map((trait) => traitTest(lens, trait)),
    ...unwanted.map((trait) => traitTest(lens, trait)).map((has) => (row: Row) => !has(row)),
    ...(pql ? [compileFilter(pql, lens)] : []),
  ];
  const listsUnknown =
    !name &&
    !pql &&
    wanted.every(({ id }) => id === emptyTrait) &&
    unwanted.every(({ id }) => id !== emptyTrait);

  const [matches, unknown]: [Row[], string[]] = [[], []];
  const candidates = args.ciids
    ? new Set(itemsIn(args.ciids, 'ciids'))
    : soughtCiid
      ? [soughtCiid]
      : yield* listableCiids(snapshot, actor);
  const isListable = listableTest(snapshot, actor);
  yield* forEach(candidates, (ciid) => {
    if (soughtCiid && ciid !== soughtCiid) return;
    const row = liveRow(snapshot, ciid);
    if (row === undefined || !isListable(row)) {
      if (listsUnknown && args.ciids) unknown.push(ciid);
    } else if (tests.every((test) => test(row))) matches.push(row);
  });

  const byName = args.sortByCIName
    ? [{ field: attributeField(nameAttribute), descending: false }]
    : [];
  const end = window.offset + window.limit;
  const { rows } = yield* arrange(lens, matches, [...sort, ...byName], { limit: end });
  const ciids = [...rows.map((row) => snapshot.ciidOf(row)), ...unknown];
  const cis: Ci[] = [];
  yield* forEach(ciids.slice(window.offset, end), (ciid) => cis.push(new Ci(lens, ciid)));
  return cis;
}
