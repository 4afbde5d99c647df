import { stringifyJson } from '../domain/json.js';
import { ensure } from '../domain/maps.js';
import type { SummaryItem } from '../domain/questions/groups.js';
import { measureKinds } from '../domain/questions/question.js';
import type { Moment, SpanItem, TrendPoint } from '../features/questions/messages.js';
import { bar, chartWidth, sparkline, stretchIn, withChart } from './output/chart.js';
import type { TableRow } from './output/table.js';

const seriesMax = 12;

const groupCells = ({ group }: SummaryItem) =>
  Object.entries(group).map(([field, value]): [string, unknown] => [
    ['count', 'position', 'time'].includes(field) ? `\`${field}\`` : field,
    value ?? '(unset)',
  ]);

const measureCells = (item: SummaryItem) =>
  measureKinds.flatMap((kind) =>
    Object.entries(item[kind] ?? {}).map(([field, value]): [string, unknown] => [
      `${kind}(${field})`,
      kind === 'avg' && typeof value === 'number' ? Number(value.toPrecision(6)) : value,
    ]),
  );

export const summaryRow = (item: SummaryItem): TableRow =>
  Object.fromEntries([...groupCells(item), ['count', item.count], ...measureCells(item)]);

export const trendRows = ({ position, time, groups }: TrendPoint): TableRow[] =>
  groups.length === 0
    ? [{ time, position }]
    : groups.map((item) => ({ time, position, ...summaryRow(item) }));

const momentCell = ({ time, position }: Moment) => `${time.slice(0, 19)}Z (${position})`;

export const spanRow = ({ label, ciid, since, until }: SpanItem): TableRow => ({
  label,
  since: momentCell(since),
  until: until && momentCell(until),
  ciid,
});

/** A chart shows the first sum, average or number of distinct values, and else the count. */
function charted(item: SummaryItem): [heading: string, value: number | undefined] {
  const [heading, value] = measureCells(item).find(([name]) => !/^m(in|ax)/.test(name)) ?? [
    'count',
    item.count,
  ];
  return [heading, value === null ? undefined : Number(value)];
}

export function summaryChart(items: readonly SummaryItem[]): TableRow[][] {
  const values = items.map((item) => charted(item)[1] ?? 0);
  const greatest = values.reduce((most, value) => Math.max(most, value), 0);
  return [
    items.map((item, index) => withChart(summaryRow(item), bar(values[index] ?? 0, greatest))),
  ];
}

/** Below the table, a line for each of the groups that are largest at their peak. */
export function trendChart(points: readonly TrendPoint[]): TableRow[][] {
  const series = new Map<
    string,
    { item: SummaryItem; peak: number; values: Map<number, number> }
  >();
  points.forEach(({ groups }, index) => {
    for (const item of groups) {
      const [, value] = charted(item);
      const own = ensure(series, stringifyJson(item.group), () => ({
        item,
        peak: -Infinity,
        values: new Map<number, number>(),
      }));
      if (value !== undefined) own.values.set(index, value);
      own.peak = Math.max(own.peak, value ?? -Infinity);
    }
  });
  const largest = [...series.values()].sort((a, b) => b.peak - a.peak).slice(0, seriesMax);
  const lines = largest.map(({ item, values: known }) => {
    const [heading] = charted(item);
    const absent = heading.startsWith('avg') ? undefined : 0;
    const values = points.map((_, index) => known.get(index) ?? absent);
    return {
      ...Object.fromEntries(groupCells(item)),
      [heading]: sparkline(values, 2 * chartWidth),
      'first → last': `${values[0] ?? ''} → ${values.at(-1) ?? ''}`,
    };
  });
  return [points.flatMap(trendRows), lines];
}

/** An open span reaches to the right edge, which lies a little beyond the last moment shown. */
export function spansChart(spans: readonly SpanItem[]): TableRow[][] {
  const timeOf = ({ time }: Moment) => Date.parse(time);
  const first = spans[0] ? timeOf(spans[0].since) : 0;
  const newest = spans.reduce((most, each) => Math.max(most, timeOf(each.until ?? each.since)), 0);
  const last = newest + ((newest - first) / 8 || 1);
  return [
    spans.map((span) => {
      const { ciid, label, ...moments } = spanRow(span);
      const end = span.until ? timeOf(span.until) : last;
      const row = { entity: label ?? ciid, ...moments };
      return withChart(row, stretchIn([first, last], timeOf(span.since), end));
    }),
  ];
}
