/** One of the `columnFilters` of a request for rows. */
export interface ColumnFilter {
  readonly key?: string;
  readonly type: string;
  readonly filterValue: unknown;
}

export interface FilteredColumn {
  readonly id: string;
  readonly valueType: string | null;
}

const pqlText = (text: string, mark: string) => mark + text.replaceAll(mark, mark + mark) + mark;

const isNumber = (text: string) => /^-?\d+(\.\d+)?$/.test(text);

/**
 * Turns what was typed under the headings into filters. `= text`, `!= text`, `> 8` and the like
 * compare, `4..8` is a range, and a lone `=` or `!=` finds unset or set cells. Other text is
 * looked for inside the value.
 */
export function columnFilters(typed: Iterable<readonly [FilteredColumn, string]>): ColumnFilter[] {
  const filters: ColumnFilter[] = [];
  const conditions: string[] = [];
  for (const [column, given] of typed) {
    const text = given.trim();
    if (text === '') continue;
    const condition = conditionOf(column, text);
    if (condition) conditions.push(condition);
    else filters.push({ key: column.id, type: 'system.string', filterValue: text });
  }
  if (conditions.length > 0)
    filters.push({ type: 'system.pql', filterValue: conditions.join(' AND ') });
  return filters;
}

function conditionOf({ id, valueType }: FilteredColumn, text: string): string | undefined {
  const name = pqlText(id, '`');
  const isNumeric = valueType === 'integer' || valueType === 'double';
  const isLiteral = (value: string) =>
    isNumeric ? isNumber(value) : valueType === 'boolean' && /^(true|false)$/i.test(value);
  const literal = (value: string) => (isLiteral(value) ? value : pqlText(value, "'"));

  const [, operator, operand = ''] = /^(!=|[<>]=?|=)\s*(.*)$/s.exec(text) ?? [];
  if (operator && operand === '') return `${name} ${operator === '=' ? '=' : '!='} NULL`;
  if (operator) return `${name} ${operator} ${literal(operand)}`;
  const [from = '', to = '', ...rest] = text.split('..').map((end) => end.trim());
  if (from && to && rest.length === 0 && (isNumeric || valueType === 'datetime'))
    return `${name} >= ${literal(from)} AND ${name} <= ${literal(to)}`;
  return isLiteral(text) ? `${name} = ${text}` : undefined;
}
