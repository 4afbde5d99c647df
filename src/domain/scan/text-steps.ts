import { wordTest } from '../filters/by-value.js';
import type { FieldFilter } from '../filters/evaluate.js';
import type { Filter } from '../filters/filter.js';
import { formattedFields } from '../filters/formatted-fields.js';
import { instantOf } from '../filters/pql-bind.js';
import { searchTerms } from '../filters/search.js';
import { searchedText } from '../values/searched-text.js';
import { type Value, itemsOf } from '../values/value.js';
import type { Columns } from './columns.js';
import { Needle } from './signatures.js';
import { type Step, allOf, anyOf, valueStep } from './steps.js';

/** What a value must hold to pass. Only of ASCII is it sure that every way to ignore case agrees with folding. */
export function needleOf(filter: FieldFilter): Needle | undefined {
  if (filter.field.format) return undefined;
  const isEquality = filter.kind === 'compare' && filter.operator === '=';
  const text = filter.kind === 'like' ? filter.pattern : isEquality ? filter.value : undefined;
  // An instant has many spellings.
  if (typeof text !== 'string' || (isEquality && instantOf(text))) return undefined;
  const runs = text.split(/[^ -~]|[*?]/);
  const longest = runs.reduce((a, b) => (b.length > a.length ? b : a));
  return longest.length > 1 ? new Needle(longest.toLowerCase()) : undefined;
}

const numberText = /^[\d.e+-]*$/;

/** Each word must be in one of the columns. Undefined if the search has to go row by row. */
export function searchStep(filter: Filter & { kind: 'text' }, columns: Columns): Step | undefined {
  const { lens } = columns;
  const terms = searchTerms(filter.query);
  if (terms.some((term) => term.includes('\0'))) return undefined;
  const searched =
    filter.fields?.map((field) => ({ type: field.type, values: columns.field(field) })) ??
    [...namesOf(columns)].map((name) => ({
      type: generatedType(name, columns),
      values: columns.accepted(name),
    }));
  const formatted = filter.fields ?? formattedFields(lens.definitions);
  const stepOf = (term: string): Step => {
    const needle = new Needle(term);
    const holds = (value: Value | undefined) => searchedText(value).includes(term);
    const asText = searched
      .filter(({ type }) => (type !== 'integer' && type !== 'double') || numberText.test(term))
      .map(({ values }) => valueStep(values, holds, lens, 1, needle));
    const byValue = formatted.flatMap((field) => {
      const test = field.format && wordTest(field.format, term);
      if (!test) return [];
      const finds = (value: Value | undefined) =>
        value !== undefined && itemsOf(value).some((item) => test(String(item)));
      return valueStep(columns.field(field), finds, lens);
    });
    return anyOf([...asText, ...byValue]);
  };
  // A word is planned when its turn comes, as there may be thousands of columns. The longest finds least.
  const words = terms.filter(Boolean).sort((a, b) => b.length - a.length);
  const cost = searched.reduce((sum, { values }) => sum + values.cost, 0);
  return allOf(words.map((term) => ({ cost, keep: (rows) => stepOf(term).keep(rows) })));
}

function namesOf({ lens }: Columns): Set<string> {
  const stored = lens.layers.flatMap((layer) => [...lens.snapshot.attributeNames(layer)]);
  return new Set([...stored, ...lens.plan.byName.keys()]);
}

/** Known for an attribute that one generator alone gives. */
function generatedType(name: string, { lens }: Columns) {
  const [stage, another] = lens.plan.byName.get(name) ?? [];
  const isStored = lens.layers.some((layer) => lens.snapshot.column(layer, name));
  return another || isStored ? undefined : stage?.program.type;
}
