import type { TraitRelation } from '../definitions/types.js';
import type { LinkEdit } from '../entities/linker.js';
import { type Reference, isRelation, memberOf } from '../entities/references.js';
import { nameAttribute } from '../ids.js';
import { Refusal } from '../refusal.js';
import type { ColumnContext, Source } from './sources.js';

/** A column whose cells name related CIs. */
export interface Link {
  readonly relation: TraitRelation;
  /** The field to look by. Default: the data ID, else `__name`, else the CIID. */
  readonly field?: string;
  /** A `scope`, such as the site of a rack, says where to look. A `detail` alone picks no other CI. */
  readonly role: 'name' | 'scope' | 'detail';
  /** The cell shows one related CI, however many there are. */
  readonly showsFirst?: boolean;
}

export interface LinkCell {
  readonly link: Link;
  readonly names: readonly Reference[];
  /** The whole cell, if `names` are its parts. */
  readonly whole?: string;
  /** It shows what it showed before. */
  readonly isSame?: boolean;
}

const hintedBy = ({ lens }: ColumnContext, { traitHints = [] }: TraitRelation) =>
  traitHints.flatMap((id) => lens.definitions.trait(id) ?? []);

function linkBy(context: ColumnContext, relation: TraitRelation, field: string): Link | undefined {
  const hinted = hintedBy(context, relation);
  const [member] = (hinted.length > 0 ? hinted : [undefined]).flatMap(
    (each) => memberOf(each, field) ?? [],
  );
  if (!member) return undefined;
  if (isRelation(member)) return { relation, field, role: 'scope' };
  return { relation, field, role: member.id || member.name === nameAttribute ? 'name' : 'detail' };
}

/** `site` or `site.slug`, unless the trait has an attribute of that name. */
export function namedLink(context: ColumnContext, key: string): Link | undefined {
  const { attributes = [], relations = [] } = context.trait ?? {};
  if (attributes.some(({ name, identifier }) => name === key || identifier === key))
    return undefined;
  const whole = relations.find(({ identifier }) => identifier === key);
  if (whole) return { relation: whole, role: 'name' };
  for (const relation of relations) {
    if (!key.startsWith(`${relation.identifier}.`)) continue;
    const field = key.slice(relation.identifier.length + 1);
    const link = linkBy(context, relation, field) ?? linkBy(context, relation, key);
    if (link) return link;
    if (field === 'ciid') return { relation, field, role: 'name' };
    if (hintedBy(context, relation).length === 0 && context.lens.knows(field))
      return { relation, field, role: 'detail' };
  }
  return undefined;
}

/** The keys that `namedLink` takes for the declared fields. */
export function linkKeys(context: ColumnContext): string[] {
  return (context.trait?.relations ?? [])
    .flatMap((relation) => {
      const fields = hintedBy(context, relation).flatMap((each) => [
        ...each.attributes,
        ...each.relations,
      ]);
      const { identifier } = relation;
      return [identifier, ...fields.map((each) => `${identifier}.${each.identifier}`)];
    })
    .filter((key) => namedLink(context, key));
}

/** Columns on one predicate must share their relation, even if the trait declares none. */
const undeclared = new WeakMap<object, Map<string, TraitRelation>>();

/** `>located_in:site.slug` links to the CI that has the value. A computed value names no CI. */
export function pathLink(
  context: ColumnContext,
  { path, names, computed }: Source,
): Link | undefined {
  const name = names.at(-1);
  const isCiid = computed && (name === 'id' || name === 'ciid');
  if (!path || name === undefined || (computed && !isCiid)) return undefined;
  const { direction, predicate } = path;
  const declared = (context.trait?.relations ?? []).filter(
    (each) => each.direction === direction && each.predicate === predicate,
  );
  let relation = declared.length === 1 ? declared[0] : undefined;
  if (!relation) {
    const known = undeclared.get(context.lens) ?? new Map<string, TraitRelation>();
    relation = known.get(direction + predicate) ?? { identifier: predicate, predicate, direction };
    undeclared.set(context.lens, known.set(direction + predicate, relation));
  }
  const showsFirst = relation.max !== 1;
  if (isCiid) return { relation, role: 'name', showsFirst };
  return { relation, field: name, role: 'detail', ...linkBy(context, relation, name), showsFirst };
}

function referenceOf(cells: readonly LinkCell[], index = 0): Reference {
  const [only] = cells;
  if (cells.length === 1 && only?.link.field === undefined) return only?.names[index] ?? {};
  let text: string | undefined;
  const fields: (readonly [string, Reference])[] = [];
  for (const { link, names } of cells) {
    const name = names[names.length === 1 ? 0 : index] ?? {};
    if (link.field !== undefined) fields.push([link.field, name]);
    else {
      text = name.text;
      fields.push(...(name.fields ?? []));
    }
  }
  return { text, fields };
}

type Named = Pick<LinkEdit, 'targets' | 'preferred' | 'fallback' | 'replaces'>;

const isPlain = ({ link, names, isSame }: LinkCell) =>
  link.field === undefined && !link.showsFirst && !isSame && names.length < 2;

/** What the cells of one row say together about one relation. */
export function targetsOf(cells: readonly LinkCell[]): Named {
  const [cell] = cells;
  // Most files have one plain name for each relation.
  if (cells.length === 1 && cell && isPlain(cell)) return { targets: cell.names, replaces: 'all' };
  const filled = cells.filter(({ names }) => names.length > 0);
  const edited = cells.filter(({ isSame }) => !isSame);
  const isFirst = cells.every(({ link }) => link.showsFirst);
  const replaces = edited.length === 0 ? 'none' : isFirst ? 'first' : 'all';
  const names = (some: readonly LinkCell[]) => some.some(({ link }) => link.role === 'name');
  const isNamed = names(cells)
    ? names(filled) &&
      (edited.length === 0 ||
        !names(edited) ||
        names(edited.filter((each) => filled.includes(each))))
    : filled.some(({ link }) => link.role === 'detail');
  if (!isNamed) {
    // Only a scope, or what the earlier target left in the other cells, is no link.
    if (!edited.some((each) => each.link.role === 'detail' && filled.includes(each)))
      return { targets: [], replaces };
  }
  const count = Math.max(...filled.map((each) => each.names.length));
  if (filled.some((each) => each.names.length !== count && each.names.length !== 1)) {
    const detail = 'The columns of this relation list different numbers of CIs.';
    throw new Refusal('invalid', 'table.ambiguous', detail);
  }
  const targets =
    count === 1
      ? [referenceOf(filled)]
      : Array.from({ length: count }, (_, index) => referenceOf(filled, index));
  if (count > 1) {
    const whole = filled.map((each) =>
      each.whole === undefined ? each : { ...each, names: [{ text: each.whole }] },
    );
    const isWhole = whole.every((each) => each.names.length === 1);
    return { targets, replaces, preferred: isWhole ? referenceOf(whole) : undefined };
  }
  // The cells that were left alone still describe the earlier target.
  const fresh = filled.filter(({ isSame, link }) => !isSame || link.role === 'scope');
  const isStale =
    fresh.length < filled.length && (names(fresh) || (!names(cells) && edited.length > 0));
  if (isStale) return { targets, replaces, fallback: referenceOf(fresh) };
  // A grid shows a related CI by its name, but people also type its data ID there.
  const [only] = filled;
  const isName =
    filled.length === 1 && only?.link.field === nameAttribute && only.link.showsFirst !== undefined;
  return isName ? { targets, replaces, fallback: only.names[0] } : { targets, replaces };
}
