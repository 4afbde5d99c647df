import type { Field } from '../../../domain/filters/filter.js';
import { formattedFields } from '../../../domain/filters/formatted-fields.js';
import { type Scope, ciidField, traitScope } from '../../../domain/filters/scope.js';
import type { Grid } from '../../../domain/grids/grid.js';
import {
  type Source,
  fieldOf,
  heldNames,
  sourceOf,
  systemFields,
} from '../../../domain/grids/sources.js';
import { limits } from '../../../domain/limits.js';
import { quote, refuse } from '../../../domain/refusal.js';

/** Up to this many, asking a CI for each name is quicker than listing the names that it has. */
const fewNames = 100;

/** What a filter or a sort means by a key: the grid's column, if it has one. */
export function keySource(
  grid: Grid,
  key: string,
  locale: string | undefined,
  path: string,
): Source {
  const column = grid.columns.find(({ id }) => id === (locale ? `${key}.${locale}` : key));
  if (!column?.entries) return column?.source ?? sourceOf(grid, key, locale);
  const message = `The column ${quote(key)} is computed for one page at a time. Filter or sort by one of its fields.`;
  throw refuse('malformed', 'grid.advanced-column', path, message);
}

/** Names are the trait's identifiers, the grid's keys, system fields and any attribute in the layerset. */
export function gridScope(grid: Grid): Scope {
  const { lens, trait, columns } = grid;
  const { definitions } = lens;
  const ofTrait = traitScope(definitions, trait);
  const names = [
    ...new Set([
      ...ofTrait.names,
      ...trait.attributes.map(({ name }) => name),
      ...columns.filter(({ source }) => source).map(({ id }) => id),
      ...systemFields,
    ]),
  ];
  const isAttribute = (name: string) =>
    lens.knows(name) || (names.includes(name) && !ofTrait.relation(name));
  const paths = [grid.hierarchy, ...columns.map(({ source }) => source?.path)];

  function field(name: string): Field | undefined {
    const attribute =
      trait.attributes.find(({ identifier }) => identifier === name) ??
      trait.attributes.find((each) => each.name === name);
    if (attribute)
      return { ...fieldOf(name, sourceOf(grid, attribute.name)), type: attribute.type };
    if ((name === 'id' || name === 'ciid') && !lens.knows(name)) return ciidField;
    if (ofTrait.relation(name)) return undefined;
    const [, base = '', locale] = /^(.+)\.([a-z]{2}(?:_[A-Za-z]{2,4})?)$/.exec(name) ?? [];
    const isLocalised = isAttribute(base) && !ofTrait.relation(base) && !names.includes(name);
    if (locale && isLocalised) return fieldOf(name, sourceOf(grid, base, locale));
    const isRelated = /^[<>][a-z0-9_.]+:./s.test(name) && name.length <= limits.attributeNameLength;
    if (!isAttribute(name) && !isRelated) return undefined;
    return fieldOf(name, keySource(grid, name, undefined, 'filter'));
  }

  return {
    definitions,
    names,
    field,
    get textFields() {
      const held = heldNames(lens);
      if (held.length > fewNames) return undefined;
      const fields = held.map((label): Field => ({ label, reader: (each) => each.reader(label) }));
      return [...fields, ...formattedFields(definitions)];
    },
    relation(predicate, isBeforeColon) {
      const declared = ofTrait.relation(predicate);
      if (declared) return declared;
      const isKnown =
        definitions.get('predicate', predicate) !== undefined ||
        [...trait.relations, ...paths].some((path) => path?.predicate === predicate);
      return isKnown || isBeforeColon ? { direction: 'out', predicate, hints: [] } : undefined;
    },
  };
}
