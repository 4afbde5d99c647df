import { gridLimits } from '../definitions/grid.js';
import type { TraitAttribute } from '../definitions/types.js';
import type { Field, RelationPath } from '../filters/filter.js';
import { spelledAs } from '../filters/formatted-fields.js';
import { ciidField } from '../filters/scope.js';
import { nameAttribute, requireAttributeName } from '../ids.js';
import { type Json, isList, isRecord, parseJson, stringifyJson } from '../json.js';
import type { AttributeReader, Lens } from '../layers/lens.js';
import type { Row } from '../snapshot/snapshot.js';
import { acceptedValue } from '../traits/constraints.js';
import type { Trait } from '../traits/trait.js';
import { fromPlain } from '../values/convert.js';
import { type Value, makeValue } from '../values/value.js';

/** Where the values of a column, a filter or a sort key come from. */
export interface Source {
  /** Attributes, of which the first that is set gives the value. */
  readonly names: readonly string[];
  /** Gives the value when none of them does. */
  readonly computed?: Field['reader'];
  /** They are read from the related CI that has the lowest CIID. */
  readonly path?: RelationPath;
  /** The way into a JSON value. */
  readonly members?: readonly string[];
  /** The attribute that an edit sets. */
  readonly writes?: string;
  /** What the trait says of one of the names. A value that it does not accept counts as unset. */
  readonly attribute?: TraitAttribute;
}

/** What gives the keys of a grid their meaning. */
export interface ColumnContext {
  readonly lens: Lens;
  /** Absent for a related CI, which may be anything. */
  readonly trait?: Trait;
  /** From a CI to its parent. */
  readonly hierarchy?: RelationPath;
}

export const systemFields = ['id', 'ciid', 'name', 'filename', 'fullpath', 'classname'];

export const ciidSource: Source = { names: [], computed: (lens) => ciidField.reader(lens) };

export const attributeSource = (name: string): Source => ({ names: [name], writes: name });

const traitSource = (attribute: TraitAttribute): Source => ({
  ...attributeSource(attribute.name),
  attribute,
});

/** Reads `>predicate`, `<predicate`, or a bare predicate, which leads out. */
export const pathOf = (text: string): RelationPath => ({
  direction: text.startsWith('<') ? 'in' : 'out',
  predicate: text.replace(/^[<>]/, ''),
});

/** The names of all attributes that a CI of the layerset may have. */
export const heldNames = ({ plan, layers, snapshot }: Lens): string[] => [
  ...new Set([
    ...layers.flatMap((layer) => [...snapshot.attributeNames(layer)]),
    ...plan.byName.keys(),
  ]),
];

/** `de_AT`, then `de`. */
export const withLanguage = (locale: string): string[] => [
  ...new Set([locale, locale.replace(/[_-].*/, '')]),
];

export function sourceOf(context: ColumnContext, key: string, locale?: string): Source {
  const [, path, name] = /^([<>][a-z0-9_.]+):(.+)$/s.exec(key) ?? [];
  if (path !== undefined && name !== undefined) {
    const { names, computed } = ownSource({ ...context, trait: undefined }, name, locale);
    return { names, computed, path: pathOf(path) };
  }
  return ownSource(context, key, locale);
}

function ownSource(context: ColumnContext, key: string, locale?: string): Source {
  const source = plainSource(context, requireAttributeName(key));
  if (!locale) return source;
  const [name = key] = source.names;
  const localised = withLanguage(locale).map((each) => `${name}.${each}`);
  return {
    ...source,
    names: [...localised, ...source.names],
    writes: source.writes && localised[0],
  };
}

function plainSource({ lens, trait, hierarchy }: ColumnContext, key: string): Source {
  const named = trait?.attributes.find(({ name }) => name === key);
  if (named) return traitSource(named);
  const names = [key];
  switch (key) {
    case 'id':
    case 'ciid':
      return { ...ciidSource, names };
    case 'name':
    case 'filename':
      return { names: [key, nameAttribute], writes: nameAttribute };
    case 'fullpath':
      return { names, computed: (each) => (row) => fullPath(each, row, hierarchy) };
    case 'classname':
      return { names, computed: () => () => trait?.id };
  }
  const attribute = trait?.attributes.find(({ identifier }) => identifier === key);
  if (attribute && !lens.knows(key)) return traitSource(attribute);
  const relation = trait?.relations.find(({ identifier }) => identifier === key);
  if (!relation || lens.knows(key)) return attributeSource(key);
  return relationSource(relation);
}

/** The CIIDs of all related CIs. */
export const relationSource = (relation: RelationPath): Source => ({
  names: [],
  computed: (lens) => (row) => relatedIds(lens, row, relation),
});

function relatedIds(lens: Lens, row: Row, { direction, predicate }: RelationPath) {
  const ciids = lens.related(row, direction, predicate).map((each) => lens.snapshot.ciidOf(each));
  return ciids.length === 0 ? undefined : makeValue('text', ciids);
}

function fullPath(lens: Lens, row: Row, hierarchy: RelationPath | undefined): string {
  const seen = new Set<Row>();
  let path = '';
  let step: Row | undefined = row;
  while (step !== undefined && !seen.has(step) && seen.size < gridLimits.hierarchyDepth) {
    seen.add(step);
    path = `/${lens.name(step) ?? lens.snapshot.ciidOf(step)}${path}`;
    step = hierarchy && follow(lens, step, hierarchy);
  }
  return path;
}

const follow = (lens: Lens, row: Row, { direction, predicate }: RelationPath): Row | undefined =>
  lens.related(row, direction, predicate)[0];

/** `scan` is for a reader that will be asked about most rows. */
export function readerOf(
  source: Source,
  lens: Lens,
  use: 'scan' | 'page' = 'page',
): AttributeReader {
  const { names, computed, path, members, attribute } = source;
  const accepted = acceptedValue(attribute);
  const readers = names.map((name): AttributeReader => {
    const read = use === 'scan' ? lens.scanReader(name) : lens.reader(name);
    return name === attribute?.name ? (row) => accepted(read(row)) : read;
  });
  if (computed) readers.push(computed(lens));
  const own = readers.reduce((first, next) => (row) => first(row) ?? next(row));
  const inner: AttributeReader = members ? (row) => memberOf(own(row), members) : own;
  if (!path) return inner;
  return (row) => {
    const other = follow(lens, row, path);
    return other === undefined ? undefined : inner(other);
  };
}

/** The attribute, if the source is nothing but one of the row's own. */
export const soleAttribute = ({ names, computed, path, members }: Source): string | undefined =>
  names.length === 1 && !computed && !path && !members ? names[0] : undefined;

export function fieldOf(label: string, source: Source): Field {
  const name = soleAttribute(source);
  return spelledAs(source.attribute ?? {}, {
    label,
    source: name === undefined ? undefined : { name, attribute: source.attribute },
    reader: (lens) => readerOf(source, lens, 'scan'),
  });
}

export const memberSource = (source: Source, ...members: readonly string[]): Source => ({
  ...source,
  members: [...(source.members ?? []), ...members],
  writes: undefined,
});

/** The CI and the attribute that a cell shows, if it shows one. */
export function shownAttribute(
  { names, path }: Source,
  lens: Lens,
  row: Row,
): { readonly row: Row; readonly name: string } | undefined {
  const owner = path ? follow(lens, row, path) : row;
  if (owner === undefined) return undefined;
  const name = names.find((each) => lens.reader(each)(owner) !== undefined);
  return name === undefined ? undefined : { row: owner, name };
}

/** The attribute that an edit of the cell sets. A system field gives way to one of its name. */
export function editedAttribute(source: Source, lens: Lens, row?: Row): string | undefined {
  const { names, writes, path, members } = source;
  if (path || members) return undefined;
  if (row === undefined || writes === names[0]) return writes;
  return shownAttribute(source, lens, row)?.name ?? writes;
}

function memberOf(value: Value | undefined, members: readonly string[]): Value | undefined {
  if (typeof value !== 'object' || value.type !== 'json' || typeof value.value !== 'string')
    return undefined;
  let json: Json | undefined = parseJson(value.value);
  for (const member of members) {
    json = isRecord(json) && Object.hasOwn(json, member) ? json[member] : undefined;
  }
  if (json === undefined || json === null) return undefined;
  if (typeof json !== 'object') return json;
  const items: readonly unknown[] | undefined = isList(json) ? json : undefined;
  const isArray = items?.every(
    (item) => typeof item !== 'object' && typeof item === typeof items[0],
  );
  return isArray ? fromPlain(items) : makeValue('json', stringifyJson(json));
}
