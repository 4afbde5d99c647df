// Chart.js paints on a canvas, so no label or tooltip is ever read as HTML.
import {
  BarController,
  BarElement,
  CategoryScale,
  Chart,
  type ChartConfiguration,
  type ChartOptions,
  LineController,
  LineElement,
  LinearScale,
  PointElement,
  Tooltip,
} from 'chart.js';
import { number, timeText } from '../core/format.js';

Chart.register(
  ...[BarController, BarElement, LineController, LineElement, PointElement],
  ...[CategoryScale, LinearScale, Tooltip],
);

export interface Line {
  readonly label: string;
  readonly color: string;
  readonly values: readonly number[];
}

/** Times are in milliseconds since 1970. */
export type Drawing =
  | { readonly kind: 'lines'; readonly times: readonly number[]; readonly lines: readonly Line[] }
  | {
      readonly kind: 'bars';
      readonly bars: readonly { readonly label: string; readonly value: number }[];
    }
  | {
      readonly kind: 'spans';
      readonly labels: readonly string[];
      readonly spans: readonly {
        readonly row: number;
        readonly from: number;
        readonly to: number;
      }[];
    };

/** Takes the place of a point, bar or span, and of its line. */
export type OnPick = (index: number, line: number) => void;

const labelLength = 28;
const day = 86_400_000;
const clipped = (label = '') =>
  label.length > labelLength ? `${label.slice(0, labelLength - 1)}…` : label;
const moment = (millis: number) => timeText(new Date(millis).toISOString());

/** Gives the way to remove it. */
export function draw(canvas: HTMLCanvasElement, drawing: Drawing, onPick: OnPick): () => void {
  const style = getComputedStyle(canvas);
  Chart.defaults.color = style.getPropertyValue('--muted');
  Chart.defaults.borderColor = style.getPropertyValue('--line');
  Chart.defaults.font.family = style.fontFamily;
  const { options, ...rest } = configOf(drawing, style.getPropertyValue('--accent'));
  const shared: ChartOptions = {
    animation: false,
    maintainAspectRatio: false,
    onClick: (_, [picked]) => picked && onPick(picked.index, picked.datasetIndex),
    onHover: (_, [picked]) => void (canvas.style.cursor = picked ? 'pointer' : ''),
  };
  const chart = new Chart(canvas, { ...rest, options: { ...shared, ...options } });
  return () => chart.destroy();
}

function timeAxis(times: readonly number[]) {
  const [min, max] = [Math.min(...times), Math.max(...times)];
  const format = new Intl.DateTimeFormat(
    undefined,
    max - min > 3 * day
      ? { month: 'short', day: 'numeric', year: max - min > 300 * day ? 'numeric' : undefined }
      : { timeStyle: max - min > 600_000 ? 'short' : 'medium' },
  );
  const callback = (millis: string | number) => format.format(Number(millis));
  const ticks = { callback, maxTicksLimit: 6, maxRotation: 0, includeBounds: false };
  return { type: 'linear', min, max, ticks, grid: { display: false } } as const;
}

const countAxis = { beginAtZero: true, ticks: { precision: 0, maxTicksLimit: 6 } };

function labelAxis(labels: readonly string[]) {
  const callback = (index: string | number) => clipped(labels[Number(index)]);
  return {
    type: 'category',
    ticks: { callback, autoSkip: false },
    grid: { display: false },
  } as const;
}

function configOf(drawing: Drawing, accent: string): ChartConfiguration {
  const bar = { backgroundColor: accent, borderRadius: 3, maxBarThickness: 16, minBarLength: 3 };
  if (drawing.kind === 'lines') {
    const datasets = drawing.lines.map(({ label, color, values }) => ({
      label,
      data: values.map((y, index) => ({ x: drawing.times[index] ?? 0, y })),
      ...{ borderColor: color, backgroundColor: color, borderWidth: 2, pointRadius: 1.5 },
      ...{ stepped: true, clip: 5 },
    }));
    return {
      type: 'line',
      data: { datasets },
      options: {
        interaction: { mode: 'nearest', intersect: false },
        scales: { x: timeAxis(drawing.times), y: countAxis },
        plugins: { tooltip: { callbacks: { title: ([item]) => moment(item?.parsed.x ?? 0) } } },
      },
    };
  }
  if (drawing.kind === 'bars') {
    const labels = drawing.bars.map(({ label }) => label);
    const data = drawing.bars.map(({ value }) => value);
    return {
      type: 'bar',
      data: { labels, datasets: [{ ...bar, data }] },
      options: {
        indexAxis: 'y',
        interaction: { mode: 'nearest', axis: 'y', intersect: false },
        scales: { x: countAxis, y: labelAxis(labels) },
        plugins: {
          tooltip: { callbacks: { label: ({ dataIndex }) => number(data[dataIndex] ?? 0) } },
        },
      },
    };
  }
  const { labels, spans } = drawing;
  // Rows go by number, as two CIs may have one label.
  const data = spans.map(({ row, from, to }) => ({ y: String(row), x: [from, to] }));
  const title = (index = 0) => labels[spans[index]?.row ?? 0];
  const period = (index: number) => data[index]?.x.map(moment).join(' to ');
  return {
    type: 'bar',
    data: {
      labels: labels.map((_, row) => String(row)),
      datasets: [{ ...bar, borderSkipped: false, data: data as unknown as number[] }],
    },
    options: {
      indexAxis: 'y',
      // A long time line would have its dates below the screen.
      scales: {
        x: { ...timeAxis(data.flatMap(({ x }) => x)), position: 'top' },
        y: labelAxis(labels),
      },
      plugins: {
        tooltip: {
          callbacks: {
            title: ([item]) => title(item?.dataIndex),
            label: ({ dataIndex }) => period(dataIndex),
          },
        },
      },
    },
  };
}
