import type { GridColumnDefinition } from '../definitions/grid.js';
import type { TraitAttribute } from '../definitions/types.js';
import { localeId, requireId, requirePredicate } from '../ids.js';
import { type JsonObject, isRecord } from '../json.js';
import { badRequest, placedAt, quote, refuse } from '../refusal.js';
import { suggest } from '../suggest.js';
import { typeFromOmnikeeper } from '../values/omnikeeper.js';
import { MASK, type ValueType } from '../values/value.js';
import { type Entries, advancedEntries } from './advanced.js';
import { type Link, namedLink, pathLink } from './links.js';
import { RawInput } from './raw-input.js';
import { type ColumnContext, type Source, memberSource, sourceOf } from './sources.js';

export interface Column {
  /** Its name in edits and files: the key, with the locale or the place in a store after it. */
  readonly id: string;
  readonly key: string;
  readonly definition: GridColumnDefinition;
  /** An advanced column has `entries` in its place. */
  readonly source?: Source;
  readonly entries?: Entries;
  /** What the trait says of the attribute. */
  readonly attribute?: TraitAttribute;
  readonly valueType?: ValueType;
  /** Its cells name related CIs, so an edit changes a relation. */
  readonly link?: Link;
  /** Absent if the column is read-only, and then `reason` says why. */
  readonly writeLayer?: string;
  readonly reason?: string;
}

export type Access = Pick<Column, 'writeLayer' | 'reason'>;

const advancedType = 'dataobject.advanced';
const storeType = 'dataobject.classificationstore';

/** These all read an attribute, whatever its type is. */
const plainTypes = [
  'dataobject.adapter',
  ...'string id integer number boolean datetime date time'.split(' ').map((t) => `system.${t}`),
];

export const configOf = ({ config }: GridColumnDefinition): JsonObject =>
  isRecord(config) ? config : {};

/** `access` is what the grid allows. What the column shows may allow less. */
export function columnOf(
  context: ColumnContext,
  definition: GridColumnDefinition,
  access: Access,
): Column {
  const { type = 'dataobject.adapter', locale } = definition;
  const key = keyOf(definition);
  if (locale) requireId(locale, localeId, 'locale', 'locale');
  const common = { id: locale ? `${key}.${locale}` : key, key, definition };
  const config = new RawInput(definition.config ?? {}, 'config');
  if (type === advancedType) {
    const entries = advancedEntries(context, key, config, locale);
    return { ...common, entries, reason: 'The column is computed.' };
  }
  const source = sourceOf(context, key, locale);
  if (type === storeType) {
    const address = config.storeAddress();
    return {
      ...common,
      id: [common.id, ...address].join('.'),
      source: memberSource(source, ...address),
      reason: `The column shows a part of ${quote(key)}. Edit the whole attribute.`,
    };
  }
  if (!plainTypes.includes(type)) {
    const advice = suggest(type, [...plainTypes, advancedType, storeType]);
    const message = `There is no column type ${quote(type)}. ${advice}`;
    throw refuse('malformed', 'grid.unknown-column-type', 'type', message);
  }
  const isRelation = source.names.length === 0 && !source.path;
  const link = locale
    ? undefined
    : isRelation
      ? namedLink(context, key)
      : pathLink(context, source);
  return {
    ...common,
    source,
    link,
    attribute: context.trait?.attributes.find(({ name }) => name === source.writes),
    valueType: valueTypeOf(definition.valueType),
    ...(source.path && !link ? { reason: 'The value belongs to a related CI.' } : access),
  };
}

/** A column like `site` or `site.slug`, which any file or edit may have. */
export function linkColumn(
  context: ColumnContext,
  key: string,
  access: Access,
): Column | undefined {
  const link = namedLink(context, key);
  return link && { id: key, key, definition: {}, link, ...access };
}

function keyOf({ key, sourceAttributeName, sourceAttributePath = [] }: GridColumnDefinition) {
  const name = key ?? sourceAttributeName;
  if (name === undefined) {
    const message = 'A column needs a "key". In a saved grid, "sourceAttributeName" does too.';
    throw badRequest('key', message);
  }
  if (sourceAttributePath.length === 0) return name;
  const [direction, predicate] = sourceAttributePath;
  if (sourceAttributePath.length > 2 || (direction !== '>' && direction !== '<')) {
    const message = 'A path is ">" or "<" and one predicate, as in [">", "runs_on"].';
    throw badRequest('sourceAttributePath', message);
  }
  return `${direction}${requirePredicate(predicate, 'sourceAttributePath[1]')}:${sourceAttributeName ?? name}`;
}

function valueTypeOf(given: string | undefined): ValueType | undefined {
  try {
    const type = given ? typeFromOmnikeeper(given) : MASK;
    return type === MASK ? undefined : type;
  } catch (error) {
    throw placedAt('valueType', error);
  }
}
