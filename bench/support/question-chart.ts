export interface Bars {
  readonly name: string;
  /** DuckDB's time over Strata's. */
  readonly now?: number;
  readonly past?: number;
}

// Each has a contrast of about 4 against both white and a dark theme's near black.
const colours = { text: '#767d86', now: '#2f7fd6', past: '#b8690f' };
const [width, left, right, top, rowHeight, barHeight] = [720, 130, 50, 64, 30, 11];

const figure = (ratio: number) => `${ratio.toLocaleString('en', { maximumSignificantDigits: 2 })}×`;

/** Bars from 1 on a logarithmic scale, so that twice as fast is as long as twice as slow. */
export function chartOf(rows: readonly Bars[]): string {
  const ratios = rows.flatMap(({ now, past }) => [now ?? 1, past ?? 1]);
  const low = Math.floor(Math.log2(Math.min(1, ...ratios)) - 0.3);
  const high = Math.ceil(Math.log2(Math.max(2, ...ratios)));
  const x = (ratio: number) =>
    Math.round(left + ((Math.log2(ratio) - low) / (high - low)) * (width - left - right));
  const bottom = top + rows.length * rowHeight;
  const text = (atX: number, y: number, content: string, more = '') =>
    `<text x="${atX}" y="${y}"${more}>${content}</text>`;
  const rect = (atX: number, y: number, length: number, fill: string) =>
    `<rect x="${atX}" y="${y}" width="${length}" height="${barHeight}" fill="${fill}"/>`;
  const grid = Array.from({ length: high - low + 1 }, (_, step) => 2 ** (low + step)).map(
    (ratio) =>
      `<path d="M${x(ratio)} ${top - 6}V${bottom}" stroke="${colours.text}" opacity="${ratio === 1 ? 1 : 0.25}"/>` +
      text(x(ratio), bottom + 16, ratio === 1 ? 'as fast' : figure(ratio), ' text-anchor="middle"'),
  );
  const bar = (ratio: number | undefined, y: number, fill: string) => {
    if (ratio === undefined) return '';
    const [from, to] = [Math.min(x(1), x(ratio)), Math.max(x(1), x(ratio))];
    return rect(from, y, to - from, fill) + text(to + 5, y + 10, figure(ratio), ' font-size="11"');
  };
  const bars = rows.map(({ name, now, past }, index) => {
    const y = top + index * rowHeight;
    const label = text(left - 10, y + 16, name, ' text-anchor="end"');
    return label + bar(now, y, colours.now) + bar(past, y + barHeight + 1, colours.past);
  });
  const title = 'How many times as fast as DuckDB Strata answers';
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${bottom + 28}" role="img" font-family="system-ui, sans-serif" font-size="13" fill="${colours.text}">`,
    `<title>${title}</title>`,
    text(left, 20, title, ' font-size="15" font-weight="600"'),
    rect(left, 33, barHeight, colours.now) + text(left + 17, 43, 'now'),
    rect(left + 70, 33, barHeight, colours.past) + text(left + 87, 43, 'in the past'),
    ...grid,
    ...bars,
    '</svg>\n',
  ].join('\n');
}
