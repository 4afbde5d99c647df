import type { Definitions } from '../definitions/definitions.js';
import type { TraitAttribute } from '../definitions/types.js';
import { entitiesOf } from '../entities/entities.js';
import { limits, requireWithin } from '../limits.js';
import { ensure } from '../maps.js';
import { quote, refuse } from '../refusal.js';
import { suggest } from '../suggest.js';
import type { Trait } from '../traits/trait.js';
import type { Field, RelationPath, SortKey } from './filter.js';

export interface ScopedRelation extends RelationPath {
  /** The traits whose identifiers may follow the relation's name. */
  readonly hints: readonly string[];
}

/** What the names in a filter or a sort mean. */
export interface Scope {
  readonly definitions: Definitions;
  /** For the error about an unknown name. */
  readonly names: readonly string[];
  /** What full text searches. Without them, every attribute. */
  readonly textFields?: readonly Field[];
  field(name: string): Field | undefined;
  /** A colon after the name shows that a relation is meant, and not a misspelt field. */
  relation(name: string, isBeforeColon?: boolean): ScopedRelation | undefined;
}

export const ciidField: Field = {
  label: 'ciid',
  type: 'text',
  reader: (lens) => (row) => lens.snapshot.ciidOf(row),
};

export function attributeField(name: string): Field {
  return { label: name, source: { name }, reader: (lens) => lens.scanReader(name) };
}

export function traitField(trait: Trait, attribute: TraitAttribute): Field {
  const { identifier, type, format, ignoreCase } = attribute;
  const key = { kind: 'field', id: `${trait.id} ${identifier}` } as const;
  return {
    label: identifier,
    type,
    format,
    ignoreCase,
    source: { name: attribute.name, attribute },
    reader: (lens) => lens.remember(key, entitiesOf(lens, trait).reader(attribute)),
  };
}

const ofTrait = new WeakMap<Trait, { fields: readonly Field[]; names: readonly string[] }>();

/** Names are the trait's identifiers, and `ciid`. */
export function traitScope(definitions: Definitions, trait: Trait): Scope {
  const { fields, names } = ensure(ofTrait, trait, () => ({
    fields: trait.attributes.map((attribute) => traitField(trait, attribute)),
    names: [...trait.attributes, ...trait.relations].map(({ identifier }) => identifier),
  }));
  return {
    definitions,
    names,
    textFields: fields,
    field: (name) =>
      fields.find(({ label }) => label === name) ??
      (name === ciidField.label ? ciidField : undefined),
    relation(name) {
      const relation = trait.relations.find(({ identifier }) => identifier === name);
      return (
        relation && {
          direction: relation.direction,
          predicate: relation.predicate,
          hints: relation.traitHints ?? [],
        }
      );
    },
  };
}

/** Names are attribute names, and `ciid`. Before a colon, a name is an outgoing predicate. */
export function attributeScope(definitions: Definitions): Scope {
  return {
    definitions,
    names: [],
    field: (name) => (name === ciidField.label ? ciidField : attributeField(name)),
    relation: (predicate) => ({ direction: 'out', predicate, hints: [] }),
  };
}

/** Reads `-cpu,hostname`. */
export function parseSort(text: string | undefined, scope: Scope): SortKey[] {
  if (!text) return [];
  const terms = text
    .split(',')
    .map((term) => term.trim())
    .filter(Boolean);
  requireWithin(terms.length, limits.sortKeys, 'sort keys', 'sort');
  return terms.map((term) => {
    const name = term.replace(/^[+-]/, '').replace(/^`(.+)`$/, '$1');
    const field = scope.field(name);
    if (field) return { field, descending: term.startsWith('-') };
    const advice = scope.relation(name) ? 'It is a relation.' : suggest(name, scope.names);
    throw refuse(
      'malformed',
      'sort.unknown-field',
      'sort',
      `Cannot sort by ${quote(name)}. ${advice}`,
    );
  });
}
