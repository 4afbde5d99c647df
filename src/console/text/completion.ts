// What can come next in a filter that is half typed. The server alone says whether it is right.

export interface Spot {
  readonly wants: 'field' | 'operator' | 'value' | 'joiner';
  /** What has been typed of it, without an opening quote. */
  readonly prefix: string;
  /** Where that starts, quote included. */
  readonly start: number;
  /** For an operator or a value, as it is written. */
  readonly field?: string;
}

const keywords = /^(and|or|not|in|like|matches|within|null|empty|true|false|query)$/i;
const token = /'(?:[^']|'')*'?|"(?:[^"]|"")*"?|(?:`[^`]*`?|[\p{L}\d_.:-])+|[<>!]=|<>|[^\s]/gu;

/** An identifier or a path, as a filter spells it. */
export const fieldText = (parts: readonly string[]): string =>
  parts
    .map((part) =>
      /^[\p{L}_][\p{L}\d_]*$/u.test(part) && !keywords.test(part)
        ? part
        : `\`${part.replaceAll('`', '``')}\``,
    )
    .join('.');

export const literal = (value: string | number | bigint | boolean): string =>
  typeof value === 'string' ? `'${value.replaceAll("'", "''")}'` : String(value).toUpperCase();

/** The filter for one group of a summary, within the summary's own. */
export function groupFilter(
  filter: string | undefined,
  field: string,
  value: string | number | bigint | boolean | null,
): string {
  // A path is also unset where its relation leads nowhere, which `= NULL` would not find.
  const term = value === null ? `NOT ${field} != NULL` : `${field} = ${literal(value)}`;
  return filter?.trim() ? `(${filter}) AND ${term}` : term;
}

/** What is being typed at the end of a text. */
export function spotAt(text: string): Spot {
  const tokens = [...text.matchAll(token)];
  const last = tokens.at(-1);
  const isOpen = last && last.index + last[0].length === text.length && !isClosed(last[0]);
  let state: Pick<Spot, 'wants' | 'field'> = { wants: 'field' };
  let isInList = false;
  for (const [word] of isOpen ? tokens.slice(0, -1) : tokens) {
    const { wants, field } = state;
    if (wants === 'field') {
      if (/^query$/i.test(word)) state = { wants: 'value' };
      else if (!/^(\(|not)$/i.test(word)) state = { wants: 'operator', field: word };
    } else if (wants === 'operator') {
      if (!/^not$/i.test(word)) state = { wants: 'value', field };
    } else if (wants === 'value') {
      if (word === '(') isInList = true;
      else state = { wants: 'joiner', field };
    } else if (word === ',' && isInList) state = { wants: 'value', field };
    else if (word === ')') isInList = false;
    else state = { wants: 'field' };
  }
  if (!isOpen) return { ...state, prefix: '', start: text.length };
  return {
    ...state,
    prefix: last[0].replace(/^['"]/, '').replaceAll("''", "'"),
    start: last.index,
  };
}

const isClosed = (word: string) =>
  /^([(),=<>]|[<>!]=|<>|'(?:[^']|'')*'|"(?:[^"]|"")*")$/.test(word);

/** The text with a choice in place of what was typed of it, and where the caret goes. */
export function completed(text: string, caret: number, { start }: Spot, choice: string) {
  const before = text.slice(0, start);
  const head = `${before}${/[^\s(]$/.test(before) ? ' ' : ''}${choice}${/[(.]$/.test(choice) ? '' : ' '}`;
  return { text: head + text.slice(caret).trimStart(), caret: head.length };
}
