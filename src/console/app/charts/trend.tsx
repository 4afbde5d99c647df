import { type Query, list, path } from '../core/api.js';
import { at, lens, lensKey } from '../core/estate.js';
import { number } from '../core/format.js';
import { useLoad } from '../core/hooks.js';
import { stringifyJson } from '../core/json.js';
import type { Changeset } from '../core/types.js';
import { Await, Empty } from '../ui/states.js';
import { Canvas } from './canvas.js';
import { type Group, type Question, labelOf, rowsHref } from './question.js';

interface Point {
  readonly position: number;
  readonly time: string;
  readonly groups: readonly Group[];
}

const hour = 3_600_000;
const points = 48;

/** Each with its wording and its length. */
export const ranges = new Map([
  ['', { title: 'All history', millis: Infinity }],
  ['day', { title: 'A day', millis: 24 * hour }],
  ['week', { title: 'A week', millis: 7 * 24 * hour }],
  ['month', { title: '30 days', millis: 30 * 24 * hour }],
  ['year', { title: 'A year', millis: 365 * 24 * hour }],
]);

/** They stand out on both themes. There are as many lines as colours. */
const colors = [
  '#3b6fe0',
  '#e07b1a',
  '#189b7b',
  '#d1448a',
  '#8a63d9',
  '#7c8f1e',
  '#1799c2',
  '#b0703f',
];

/** Points that end at the slider's moment. All history goes by position, as it may span seconds or years. */
async function pointsOf(range: string | undefined, signal: AbortSignal): Promise<Query> {
  const { items, position } = await list<Changeset>(
    'changesets',
    { at: at.value, limit: 1 },
    signal,
  );
  const millis = ranges.get(range ?? '')?.millis ?? Infinity;
  const shares = Array.from({ length: points }, (_, index) => index / (points - 1));
  if (millis === Infinity) {
    const first = Math.min(1, position);
    const positions = shares.map((share) => Math.round(first + share * (position - first)));
    return { positions: [...new Set(positions)].map(String) };
  }
  const end = at.value && items[0] ? Date.parse(items[0].time) + 1 : Date.now();
  return { positions: shares.map((share) => new Date(end - (1 - share) * millis).toISOString()) };
}

function linesOf(items: readonly Point[]) {
  const lines = new Map<string, { group: Group; values: number[] }>();
  items.forEach(({ groups }, index) => {
    for (const group of groups) {
      const key = stringifyJson(group.group);
      const line = lines.get(key) ?? { group, values: items.map(() => 0) };
      line.values[index] = group.count;
      lines.set(key, line);
    }
  });
  const peak = ({ values }: { values: number[] }) => Math.max(...values);
  return [...lines.values()].sort((a, b) => peak(b) - peak(a));
}

export function Trend({ question }: { question: Question }) {
  const { trait, layers, filter, by, range } = question;
  const loaded = useLoad(
    async (signal) => {
      const { definitions } = lens.value;
      const query = {
        layers,
        definitions,
        filter,
        groupBy: by,
        ...(await pointsOf(range, signal)),
      };
      const { items } = await list<Point>(path('entities', trait, 'trend'), query, signal);
      return { items, all: linesOf(items) };
    },
    [lensKey.value, question],
  );
  return (
    <Await of={loaded}>
      {({ items, all }) => {
        if (all.length === 0) return <Empty title="Nothing matched in this time" />;
        const lines = all.slice(0, colors.length).map((line, index) => ({
          ...line,
          label: labelOf(line.group),
          color: colors[index] ?? 'gray',
        }));
        const times = items.map(({ time }) => Date.parse(time));
        const open = (index: number, line: number) =>
          lines[line] &&
          (location.hash = rowsHref(question, lines[line].group, items[index]?.position));
        const drawn = lines.map(({ label, color, values }) => ({ label, color, values }));
        return (
          <>
            <Canvas
              label={`Trend of ${trait}`}
              drawing={{ kind: 'lines', times, lines: drawn }}
              onPick={open}
            />
            <nav class="legend" aria-label={`Rows of the trend of ${trait}`}>
              {lines.map(({ group, label, color, values }) => (
                <a href={rowsHref(question, group)}>
                  <span class="swatch" style={{ background: color }} />
                  <span class="clipped">{label}</span> <b>{number(values.at(-1) ?? 0)}</b>
                </a>
              ))}
              {all.length > lines.length && (
                <span class="muted">and {number(all.length - lines.length)} smaller</span>
              )}
            </nav>
          </>
        );
      }}
    </Await>
  );
}
