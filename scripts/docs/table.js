const row = (cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;

/** Columns are not padded, so that a new row changes one line and two branches merge. */
export const table = (headings, rows) =>
  ['<!-- prettier-ignore -->', ...[headings, headings.map(() => '---'), ...rows].map(row)].join(
    '\n',
  );
