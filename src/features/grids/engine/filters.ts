import { type Filter, allOf, everything } from '../../../domain/filters/filter.js';
import { parseFilter } from '../../../domain/filters/pql.js';
import { attributeField } from '../../../domain/filters/scope.js';
import { relationOf } from '../../../domain/grids/advanced.js';
import type { Grid } from '../../../domain/grids/grid.js';
import { RawInput } from '../../../domain/grids/raw-input.js';
import { limits } from '../../../domain/limits.js';
import { Violations, badRequest, quote, refuse } from '../../../domain/refusal.js';
import { type Row, opposite } from '../../../domain/snapshot/snapshot.js';
import { suggest } from '../../../domain/suggest.js';
import { itemsOf } from '../../../domain/values/value.js';
import { type Work, atOnce, mayPause } from '../../../domain/work.js';
import { valueFilters } from './filter-values.js';
import { among, rowsWithIds } from './ids.js';
import { gridScope, keySource } from './scope.js';

export interface ColumnFilter {
  readonly key?: string;
  readonly type: string;
  readonly filterValue?: unknown;
  readonly locale?: string;
}

type RowFilter = (grid: Grid, given: RawInput) => Work<Filter | undefined>;

const relationType = 'dataobject.relation';

/** These test the whole row, so they take no key and may appear once. */
const rowFilters = new Map<string, RowFilter>([
  [
    'system.fulltext',
    (grid, given) =>
      atOnce(() => ({ kind: 'text', query: given.text(), fields: gridScope(grid).textFields })),
  ],
  ['system.pql', (grid, given) => atOnce(() => parseFilter(given.text(), gridScope(grid)))],
  ['system.id', (grid, given) => idFilter(grid, [given])],
  ['system.ids', (grid, given) => idFilter(grid, given.list())],
  ['system.tag', (_grid, given) => atOnce(() => tagFilter(given))],
]);

/** All of Pimcore's column filters as one node of the filter tree. */
export function* columnFilters(grid: Grid, filters: readonly ColumnFilter[]): Work<Filter> {
  const violations = new Violations();
  const nodes: (Filter | undefined)[] = [];
  for (const [index, filter] of filters.entries()) {
    const { type } = filter;
    try {
      if (rowFilters.has(type) && filters.findIndex((each) => each.type === type) < index)
        throw badRequest('type', `${type} may appear only once.`);
      nodes.push(yield* nodeOf(grid, filter));
    } catch (error) {
      violations.absorb(`filters.columnFilters[${index}]`, error);
    }
  }
  violations.refuseIfAny();
  return allOf(...nodes);
}

function* nodeOf(grid: Grid, filter: ColumnFilter): Work<Filter | undefined> {
  const { type, key, locale } = filter;
  const given = new RawInput(filter.filterValue, 'filterValue');
  const [ofRow, ofValue] = [rowFilters.get(type), valueFilters.get(type)];
  if (ofRow) return yield* ofRow(grid, given);
  if (!ofValue && type !== relationType) {
    const advice = suggest(type, [...rowFilters.keys(), relationType, ...valueFilters.keys()]);
    const message = `There is no filter type ${quote(type)}. ${advice}`;
    throw refuse('malformed', 'grid.unknown-filter-type', 'type', message);
  }
  if (!key) throw badRequest('key', `${type} needs a "key".`);
  if (ofValue) return ofValue(keySource(grid, key, locale, 'key'), given);
  const ids = given.list(limits.filterTerms).flatMap((entry) => {
    const listed = entry.at('ids').list();
    if (listed.length === 0) throw entry.at('ids').mustBe('a list of at least one id');
    return listed;
  });
  const path = relationOf(grid, new RawInput(key, 'key'));
  return { kind: 'related', ...path, where: yield* idFilter(grid, ids) };
}

function* idFilter(grid: Grid, ids: readonly RawInput[]): Work<Filter> {
  return among(yield* rowsWithIds(grid, ids));
}

function tagFilter(given: RawInput): Filter {
  const children = given.at('considerChildTags');
  const withChildren = !children.isAbsent && children.boolean();
  const field = attributeField('tags');
  const tags = given.at('tags').list(limits.filterTerms);
  return allOf(
    ...tags.map((item): Filter => {
      const tag = item.text();
      if (!withChildren) return { kind: 'in', field, values: [tag] };
      // Not `like`, which ignores case and would read wildcards in the tag.
      const isUnder = (each: unknown) => each === tag || String(each).startsWith(`${tag}/`);
      const reader: typeof field.reader = (lens) => {
        const read = field.reader(lens);
        return (row) => {
          const value = read(row);
          return (value !== undefined && itemsOf(value).some(isUnder)) || undefined;
        };
      };
      return { kind: 'set', field: { label: tag, reader } };
    }),
  );
}

/** Pimcore's clients always send a folder, and this one when they mean everything. */
const rootFolder = '1';

/** The children of a CI along the grid's hierarchy, or all its descendants. Never the CI itself. */
export function* folderFilter(grid: Grid, folderId: unknown, isDeep: boolean): Work<Filter> {
  const { lens, hierarchy } = grid;
  const path = 'folderId';
  const given = new RawInput(folderId, path);
  const [folder] = hierarchy ? yield* rowsWithIds(grid, [given]) : [];
  if (folder === undefined && String(given.scalar()) === rootFolder) return everything;
  if (!hierarchy) {
    const message = 'The grid has no "hierarchy", so it has no folders. Leave "folderId" out.';
    throw refuse('malformed', 'grid.no-hierarchy', path, message);
  }
  if (folder === undefined)
    throw refuse('not-found', 'ci.unknown', path, `There is no CI ${String(folderId)}.`);
  const rows = new Set<Row>([folder]);
  let count = 0;
  // A set visits what is added while it is walked, and each row once, so a cycle ends.
  for (const row of isDeep ? rows : [folder]) {
    const children = lens.relatedInAnyOrder(
      row,
      opposite(hierarchy.direction),
      hierarchy.predicate,
    );
    for (const child of children) rows.add(child);
    if (mayPause(count++)) yield;
  }
  rows.delete(folder);
  return among(rows);
}
