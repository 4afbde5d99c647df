import type { TableRow } from './table.js';

// Charts are cells of a table, so that they stand beside their numbers.

const eighths = ' ▏▎▍▌▋▊▉█';
const levels = '▁▂▃▄▅▆▇█';
export const chartWidth = 24;

/** As long as the value is beside the greatest. Any value above 0 shows. */
export function bar(value: number, greatest: number): string {
  if (!(value > 0)) return '';
  const length = Math.max(1, Math.round((value / greatest) * chartWidth * 8));
  return '█'.repeat(length >> 3) + eighths.charAt(length & 7).trim();
}

/** Values in their order, between the least and the greatest. Of too many, an even choice. */
export function sparkline(values: readonly (number | undefined)[], width: number): string {
  const known = values.filter((value) => value !== undefined);
  const [least, greatest] = [Math.min(...known), Math.max(...known)];
  const length = Math.min(width, values.length);
  return Array.from({ length }, (_, column) => {
    const value = values[Math.round((column * (values.length - 1)) / Math.max(1, length - 1))];
    if (value === undefined) return ' ';
    return levels[greatest > least ? Math.round(((value - least) / (greatest - least)) * 7) : 3];
  }).join('');
}

/** Where a stretch lies in the range from `first` to `last`. */
export function stretchIn([first, last]: readonly [number, number], from: number, to: number) {
  const columnOf = (at: number) => ((at - first) / (last - first || 1)) * chartWidth;
  const start = Math.min(chartWidth - 1, Math.floor(columnOf(from)));
  const end = Math.max(start + 1, Math.round(columnOf(to)));
  return ('·'.repeat(start) + '█'.repeat(end - start)).padEnd(chartWidth, '·');
}

export const withChart = (row: TableRow, chart: string): TableRow => ({ ...row, ' ': chart });
