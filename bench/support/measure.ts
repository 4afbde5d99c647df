import { setTimeout } from 'node:timers/promises';

export async function timed(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

export function percentile(values: readonly number[], share: number): number {
  return (
    values.toSorted((a, b) => a - b)[
      Math.min(values.length - 1, Math.floor(values.length * share))
    ] ?? NaN
  );
}

export const median = (values: readonly number[]): number => percentile(values, 0.5);

/** The median time of each work. They take turns, so that a busy moment hits all alike. */
export async function medians(
  rounds: number,
  ...works: ((round: number) => Promise<number>)[]
): Promise<number[]> {
  const times = works.map((): number[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, work] of works.entries()) times[index]?.push(await work(round));
  }
  return times.map(median);
}

/** The times of a small request, sent again and again for as long as `work` runs. */
export async function probing(
  probe: () => Promise<unknown>,
  work: Promise<unknown>,
): Promise<number[]> {
  let isDone = false;
  const done = work.finally(() => (isDone = true));
  done.catch(() => undefined);
  const times: number[] = [];
  while (!isDone) {
    times.push(await timed(probe));
    await setTimeout(10);
  }
  await done;
  return times;
}

const figure = (value: number) => value.toLocaleString('en', { maximumSignificantDigits: 3 });

export const ms = (value: number): string => `${figure(value)} ms`;
export const perSecond = (value: number): string => `${figure(value)}/s`;
export const inMegabytes = (bytes: number): string => `${figure(bytes / 1e6)} MB`;

export type Aim = { readonly atLeast: number } | { readonly atMost: number };

export const tableHead = '| Work | Strata | Against | Ratio | Aim | |\n|---|---|---|---|---|---|';

/** Prints one row of a Markdown table. */
export function report(work: string, ours: string, against = '', ratio?: number, aim?: Aim): void {
  const wanted = aim && ('atLeast' in aim ? `≥ ${aim.atLeast}` : `≤ ${aim.atMost}`);
  const isMet =
    aim && ratio !== undefined && ('atLeast' in aim ? ratio >= aim.atLeast : ratio <= aim.atMost);
  const verdict = aim ? (isMet ? 'met' : 'missed') : '';
  console.log(
    `| ${[work, ours, against, ratio === undefined ? '' : figure(ratio), wanted ?? '', verdict].join(' | ')} |`,
  );
}

export const progress = (step: string): void => console.error(`${step}...`);
