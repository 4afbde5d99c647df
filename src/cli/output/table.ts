import { cellText, shortened, widthOf } from './text.js';

/** A row by column heading. A table has the headings of all its rows, in the order met. */
export type TableRow = Readonly<Record<string, unknown>>;

const gap = '  ';
const narrowest = 12;
// One long text must not pad every other row to its length.
const widestPadding = 60;

/** With `width`, the widest columns are cut until the table fits. Without it, nothing is cut. */
export function* tableLines(rows: readonly TableRow[], width?: number): Iterable<string> {
  const found = new Set<string>();
  for (const row of rows) for (const heading of Object.keys(row)) found.add(heading);
  const headings = [...found];
  if (headings.length === 0) return;
  const cellsOf = (row: TableRow) =>
    headings.map((heading) => cellText(Object.hasOwn(row, heading) ? row[heading] : null));
  const lines = [headings.map(cellText), ...rows.map(cellsOf)];
  const needed = headings.map((_, column) =>
    lines.reduce((most, cells) => Math.max(most, widthOf(cells[column] ?? '')), 0),
  );
  const cap = width ? capToFit(needed, width) : widestPadding;
  for (const cells of lines) {
    const padded = cells.map((cell, column) => {
      const text = width ? shortened(cell, cap) : cell;
      return text + ' '.repeat(Math.max(0, Math.min(needed[column] ?? 0, cap) - widthOf(text)));
    });
    yield padded.join(gap).trimEnd();
  }
}

function capToFit(needed: readonly number[], width: number): number {
  const total = (cap: number) =>
    needed.reduce((sum, each) => sum + Math.min(each, cap) + gap.length, -gap.length);
  let cap = width;
  while (cap > narrowest && total(cap) > width) cap--;
  return cap;
}
