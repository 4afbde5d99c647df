import { stringifyJson } from '../../../domain/json.js';
import type { Cell, PageItem } from './page.js';

const formsKept = 16;

/** The JSON of a page's items. Most of it says the same in every cell of a column. */
export function itemsJson(items: readonly PageItem[]): string {
  const writers = items[0]?.columns.map(cellWriter) ?? [];
  let json = '';
  for (const { columns, ...item } of items) {
    json += `${json && ','}${JSON.stringify(item).slice(0, -1)},"columns":[`;
    writers.forEach((write, place) => (json += (place ? ',' : '') + write(columns[place] as Cell)));
    json += ']}';
  }
  return `[${json}]`;
}

/** The other fields of a cell follow from these and from its column. */
const isAlike = (a: Cell, b: Cell) =>
  a.layer === b.layer &&
  a.valueType === b.valueType &&
  a.isArray === b.isArray &&
  a.isSet === b.isSet &&
  a.generator === b.generator &&
  a.unreadable === b.unreadable &&
  a.status === b.status &&
  a.reason === b.reason;

function cellWriter(): (cell: Cell) => string {
  const forms: { like: Cell; start: string }[] = [];
  return (cell) => {
    let form = forms.find(({ like }) => isAlike(like, cell));
    if (!form) {
      const rest = JSON.stringify({ ...cell, value: undefined });
      form = { like: cell, start: `${rest.slice(0, -1)},"value":` };
      if (forms.length < formsKept) forms.push(form);
    }
    return `${form.start}${stringifyJson(cell.value)}}`;
  };
}
