import { comparable, isBlank, itemTexts } from '../entities/data-ids.js';
import { entitiesOf } from '../entities/entities.js';
import { describeDataId } from '../entities/uniqueness.js';
import { ensure } from '../maps.js';
import { quote } from '../refusal.js';
import type { Collisions } from '../scan/collisions.js';
import { Scan } from '../scan/planner.js';
import { type Rows, oneByOne } from '../scan/rows.js';
import type { Row } from '../snapshot/snapshot.js';
import { possibleDuplicates } from '../sources/duplicates.js';
import type { IdentifierKind } from '../sources/identifiers.js';
import { Identity, addValues } from '../sources/identity.js';
import type { Verdicts } from '../sources/verdicts.js';
import type { Trait } from '../traits/trait.js';
import { appearance } from '../unicode.js';
import { sameEntry } from '../values/compare.js';
import { mapTexts } from '../values/formats.js';
import type { Entry, Value } from '../values/value.js';
import { type Work, forEach } from '../work.js';
import { type Scope, narrowed, storedByLayer } from './scope.js';

export const likenessRules = ['data-id', 'look-alike', 'identifier'] as const;

/** CIs that may be one thing, and why. */
export interface Alike {
  readonly rows: readonly Row[];
  readonly rule: (typeof likenessRules)[number];
  readonly reason: string;
}

/** One way in which CIs can be alike. */
export interface Likeness {
  /** Gives `collisions` what the rows are compared by. */
  index(rows: Rows, collisions: Collisions): Work<void>;
  /** `rows` are in the order of their CIIDs, and so are those of each finding. */
  among(rows: readonly Row[], verdicts: Verdicts): Work<Alike[]>;
}

export function likenessesOf(scope: Scope): Likeness[] {
  const { lens, trait } = scope;
  const traits = (trait ? [trait] : lens.definitions.traits()).filter(
    ({ dataId }) => dataId.length > 0 && dataId.every(({ name }) => lens.knows(name)),
  );
  // An entity of a child is one of its parent, which has the same to say of the same data ID.
  const idOf = ({ dataId }: Trait) => JSON.stringify(dataId);
  const own = traits.filter(
    (each) => !traits.some((one) => each.ancestors.includes(one.id) && idOf(one) === idOf(each)),
  );
  return [
    ...own.map((each, index) => byDataId(scope, each, -1 - index)),
    byIdentifiers(scope, identitiesOf(scope)),
  ];
}

function byDataId({ lens }: Scope, trait: Trait, kind: number): Likeness {
  const entities = entitiesOf(lens, trait);
  const exactly = (dataId: readonly Value[]) =>
    JSON.stringify(dataId.map((value, at) => itemTexts(trait.dataId[at], value)));
  const looks = (dataId: readonly Value[]) =>
    dataId
      .map((value, at) => {
        const seen = mapTexts(comparable(trait.dataId[at], value), appearance);
        return typeof seen === 'string' ? seen : itemTexts(undefined, seen).join('\x01');
      })
      .join('\0');
  const dataIdOf = (row: Row) => entities.dataIdOf(row) ?? [];
  return {
    *index(among, collisions) {
      const rows = yield* new Scan(lens).rows({ trait: trait.id }, among);
      yield* forEach(rows, (row) => collisions.add(kind, looks(dataIdOf(row)), row));
    },
    *among(rows, verdicts) {
      const groups = new Map<string, Row[]>();
      yield* forEach(rows, (row) => {
        if (entities.has(row)) ensure(groups, looks(dataIdOf(row)), (): Row[] => []).push(row);
      });
      const found: Alike[] = [];
      for (const group of groups.values()) {
        for (const some of group.length > 1 ? yield* notToldApart(group, verdicts) : []) {
          const spellings = new Map<string, Value[]>();
          yield* forEach(some, (row) => spellings.set(exactly(dataIdOf(row)), dataIdOf(row)));
          const [first = [], second] = spellings.values();
          const [one, of] = [describeDataId(trait, first), `of the trait ${quote(trait.id)}`];
          const reason = second
            ? `Their data IDs ${of} look alike: ${one}, and ${describeDataId(trait, second)}.`
            : `They share a ${first.some(isBlank) ? 'blank ' : ''}data ID ${of}: ${one}.`;
          found.push({ rows: some, rule: second ? 'look-alike' : 'data-id', reason });
        }
      }
      return found;
    },
  };
}

/** Beyond so many CIs, pairs would be too many to read. */
const pairedUpTo = 20;

/** The group, or where a person has told some of it apart, what is left of it. */
function* notToldApart(group: readonly Row[], verdicts: Verdicts): Work<(readonly Row[])[]> {
  const members = new Set<Row | undefined>(group);
  const apart = new Map<Row, Set<Row | undefined>>();
  yield* forEach(group, (row) => {
    const others = verdicts.apartFrom(row).map((each) => verdicts.resolve(each));
    const among = others.filter((each) => each !== row && members.has(each));
    if (among.length > 0) apart.set(row, new Set(among));
  });
  if (apart.size === 0) return [group];
  if (group.length > pairedUpTo) {
    const left = group.filter((row) => (apart.get(row)?.size ?? 0) < group.length - 1);
    return left.length > 1 ? [left] : [];
  }
  return group.flatMap((a, at) =>
    group.slice(at + 1).flatMap((b) => (apart.get(a)?.has(b) ? [] : [[a, b]])),
  );
}

/** The default ranking and those of the layerset's sources, each with the placeholders of them all. */
function identitiesOf({ lens }: Scope): Identity[] {
  const sources = [...lens.snapshot.definitions.all('source').values()].filter(({ layer }) =>
    lens.includes(layer),
  );
  const placeholders = sources.flatMap((source) => source.placeholders ?? []);
  const notPlaceholders = sources.flatMap((source) => source.notPlaceholders ?? []);
  const rankings = [undefined, ...sources.map(({ identity }) => identity)];
  return [...new Map(rankings.map((each) => [JSON.stringify(each), each])).values()].map(
    (identity) => new Identity({ identity, placeholders, notPlaceholders }),
  );
}

const anyValue = () => true;

function byIdentifiers({ lens }: Scope, identities: readonly Identity[]): Likeness {
  const { snapshot, layers } = lens;
  const kinds = new Map<string, IdentifierKind>(
    identities.flatMap((identity) => identity.kinds.map((kind) => [kind.name, kind] as const)),
  );
  const isUsable = (kind: string, stored: string) =>
    identities.some((identity) => identity.isUsable(kind, stored));
  /** An interface has the address of its host, and a pod may have that of its node. */
  const isPartOf = (identifier: string, [a, b, more]: readonly Row[]) =>
    (identifier === 'ip' || identifier === 'mac') &&
    more === undefined &&
    [a, b].some((from) =>
      snapshot
        .relations(from as Row, 'out')
        .some(
          (each) => each.link === true && lens.includes(each.layer) && [a, b].includes(each.other),
        ),
    );

  function* indexName(
    number: number,
    kind: IdentifierKind,
    name: string,
    among: Rows,
    collisions: Collisions,
  ): Work<void> {
    let entry: Entry;
    const counts = (text: string) => {
      const usable: string[] = [];
      addValues(usable, entry, kind, isUsable);
      return usable.includes(text);
    };
    let above: { rows: Rows; codes: Int32Array } | undefined;
    for (const [, stored] of storedByLayer(lens, name)) {
      const rows = narrowed(among, stored);
      const codes = yield* stored.codes(rows);
      const known = above?.rows === rows ? above.codes : undefined;
      yield* oneByOne(rows.length, (place) => {
        const code = codes[place] as number;
        const held = code === 0 || code === known?.[place] ? undefined : stored.entry(code);
        if (held === undefined || sameEntry(held, stored.entry(known?.[place] ?? 0))) return;
        const values: string[] = [];
        addValues(values, (entry = held), kind, anyValue);
        for (const value of values) collisions.add(number, value, rows[place] as Row, counts);
      });
      above = { rows, codes };
    }
  }

  return {
    *index(rows, collisions) {
      for (const [number, kind] of [...kinds.values()].entries())
        for (const name of kind.attributes) yield* indexName(number, kind, name, rows, collisions);
    },
    *among(rows) {
      const found: Alike[] = [];
      for (const identity of identities) {
        const byReason = new Map<string, (readonly Row[])[]>();
        const pairs = yield* possibleDuplicates(snapshot, layers, rows, identity);
        yield* forEach(pairs, ({ rows: some, identifier, value }) => {
          if (isPartOf(identifier, some)) return;
          const reason = `They share the ${identifier} ${quote(value)}, and differ in no identifier that ranks higher.`;
          ensure(byReason, reason, (): (readonly Row[])[] => []).push(some);
        });
        yield* forEach(byReason, ([reason, groups]) => {
          const all = [...new Set(groups.flat())].sort(lens.byCiid);
          const isWhole =
            groups.length === 1 || 2 * groups.length === all.length * (all.length - 1);
          for (const some of isWhole ? [all] : groups)
            found.push({ rows: some, rule: 'identifier', reason });
        });
      }
      return found;
    },
  };
}
