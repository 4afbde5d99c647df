import { gridLimits } from '../definitions/grid.js';
import type { RelationPath } from '../filters/filter.js';
import type { Json } from '../json.js';
import type { Row } from '../snapshot/snapshot.js';
import { type Shape, toPlain } from '../values/convert.js';
import { type Value, type ValueType, isArrayValue, typeOf } from '../values/value.js';
import type { RawInput } from './raw-input.js';
import { type ColumnContext, memberSource, pathOf, readerOf, sourceOf } from './sources.js';

/** One item of an advanced column's cell. */
export interface CellEntry {
  readonly type: string;
  readonly value: Json;
  readonly fieldName: string;
  readonly relation: string | null;
}

export type Entries = (row: Row) => CellEntry[];

const fieldTypes: Readonly<Record<ValueType, string>> = {
  text: 'input',
  multiline_text: 'textarea',
  integer: 'numeric',
  double: 'numeric',
  boolean: 'checkbox',
  datetime: 'datetime',
  json: 'json',
  yaml: 'textarea',
};

/** Pimcore's name for the control that edits such a value. */
export const fieldTypeOf = ({ type = 'text', isArray }: Shape): string =>
  isArray ? 'multiselect' : fieldTypes[type];

export const shapeOf = (value: Value | undefined): Shape =>
  value === undefined ? {} : { type: typeOf(value), isArray: isArrayValue(value) };

/** A relation of the trait by its identifier, or else a predicate with an optional `>` or `<`. */
export function relationOf({ trait }: ColumnContext, given: RawInput): RelationPath {
  const key = given.text();
  const relation = trait?.relations.find(({ identifier }) => identifier === key);
  if (relation) return { direction: relation.direction, predicate: relation.predicate };
  const [path] = /^[<>]?[a-z0-9_.]+(?=:|$)/.exec(key) ?? [];
  if (path === undefined) throw given.mustBe('a predicate, or a relation of the trait');
  return pathOf(path);
}

/** Reads an advanced column's sources, and gives what they hold for a row before any transformer. */
export function advancedEntries(
  context: ColumnContext,
  key: string,
  config: RawInput,
  locale?: string,
): Entries {
  const sources = config.at('advancedColumns').list(gridLimits.sourcesInColumn);
  const parts = sources.map((source): Entries => {
    const [kind, options] = [source.at('key'), source.at('config')];
    switch (kind.value) {
      case 'staticText': {
        const value = options.at('text').text();
        return () => [{ type: 'string', value, fieldName: key, relation: null }];
      }
      case 'simpleField': {
        const entry = fieldEntry(context, options, null, locale);
        return (row) => [entry(row)];
      }
      case 'relationField': {
        const given = options.at('relation');
        const { direction, predicate } = relationOf(context, given);
        const other = { ...context, trait: hintedTrait(context, given.text()) };
        const entry = fieldEntry(other, options, given.text(), locale);
        return (row) => context.lens.related(row, direction, predicate).map(entry);
      }
      default:
        throw kind.mustBe('simpleField, relationField or staticText');
    }
  });
  return (row) => parts.flatMap((part) => part(row));
}

function hintedTrait({ lens, trait }: ColumnContext, relation: string) {
  const [hint] =
    trait?.relations.find(({ identifier }) => identifier === relation)?.traitHints ?? [];
  return hint === undefined ? undefined : lens.definitions.trait(hint);
}

function fieldEntry(
  context: ColumnContext,
  options: RawInput,
  relation: string | null,
  locale?: string,
) {
  const fieldName = options.at('field').text();
  const whole = sourceOf(context, fieldName, locale);
  const isInStore = !options.at('groupId').isAbsent || !options.at('keyId').isAbsent;
  const source = isInStore ? memberSource(whole, ...options.storeAddress()) : whole;
  const read = readerOf(source, context.lens);
  return (row: Row): CellEntry => {
    const value = read(row);
    const type = fieldTypeOf(shapeOf(value));
    return { type, value: value === undefined ? null : toPlain(value), fieldName, relation };
  };
}
