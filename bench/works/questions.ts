// Everyday questions against DuckDB. docs/internals/performance.md has the method.
import assert from 'node:assert/strict';
import { cpSync, existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { DuckDb, type Rows } from '../support/duckdb.js';
import { ciidOf, seededRandom } from '../support/estate.js';
import { median, ms, progress, report, timed } from '../support/measure.js';
import { type Bars, chartOf } from '../support/question-chart.js';
import { loadQuestionEstate } from '../support/question-estate.js';
import { type Asking, type Question, questionList } from '../support/question-list.js';
import { Server } from '../support/server.js';
import { type Setting, hosts } from '../support/setting.js';
import { summaryQuestions } from '../support/summary-questions.js';

const rounds = 9;
const allQuestions = [...questionList, ...summaryQuestions];
const chartFile = resolve(import.meta.dirname, '../../../docs/internals/questions.svg');

interface Estate {
  readonly strata: Server;
  readonly hosts: number;
  readonly head: number;
}

interface Asked {
  readonly question: Question;
  readonly when: 'now' | 'past';
}

const allAsked: readonly Asked[] = (['now', 'past'] as const).flatMap((when) =>
  allQuestions
    .filter(({ isOverTime }) => when === 'past' || !isOverTime)
    .map((question) => ({ question, when })),
);

const titleOf = ({ question, when }: Asked) =>
  question.isOverTime ? question.name : `${question.name}, ${when}`;

/** STRATA_BENCH_KEEP names a folder in which the estates stay from one run to the next. */
function keptFile(setting: Setting, name: string): string {
  const kept = process.env.STRATA_BENCH_KEEP;
  if (kept) mkdirSync(kept, { recursive: true });
  return kept ? join(kept, name) : setting.folder(name);
}

/** A server that has just started on a copy of the estate, and has answered no question yet. */
async function started(setting: Setting, count: number): Promise<Estate> {
  const [loaded, copy] = [keptFile(setting, `questions-${count}`), setting.folder('asked')];
  if (!existsSync(loaded)) {
    progress(`Loading ${count.toLocaleString('en')} hosts, with their racks, into Strata`);
    const loading = await Server.strata(loaded);
    await loadQuestionEstate(loading, count);
    await loading.stop();
  }
  rmSync(copy, { recursive: true, force: true });
  cpSync(loaded, copy, { recursive: true });
  const strata = await Server.strata(copy);
  const { position } = await strata.json<{ position: number }>('GET', 'layers');
  return { strata, hosts: count, head: position };
}

function askingOf({ hosts, head }: Estate, { when }: Asked, round: number): Asking {
  const at = when === 'past' ? Math.round(head * 0.75) - 20 + 5 * round : undefined;
  return { round, hosts, head, at };
}

const geometricMean = (values: readonly number[]) =>
  Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

export async function questions(setting: Setting): Promise<void> {
  progress('Loading the estate into DuckDB');
  const duck = await DuckDb.open(hosts, keptFile(setting, `questions-${hosts}.duckdb`));
  const estate = await started(setting, hosts);
  const results: (Asked & { ratio: number; first: number })[] = [];
  for (const asked of allAsked) {
    const { question } = asked;
    const [ours, theirs]: [number[], number[]] = [[], []];
    for (let round = 0; round < rounds; round++) {
      const asking = askingOf(estate, asked, round);
      const [path, sql] = [question.path(asking), question.sql(asking)];
      let [body, rows]: [Buffer, Rows] = [Buffer.alloc(0), []];
      ours.push(await timed(async () => (body = await estate.strata.send('GET', path))));
      theirs.push(await timed(async () => (rows = await duck.rows(sql))));
      assert.deepEqual(question.ours(JSON.parse(body.toString())), question.theirs(rows), path);
    }
    const [first = NaN] = ours;
    const ratio = median(theirs) / median(ours);
    results.push({ ...asked, ratio, first: first / median(theirs) });
    const times = `${ms(median(ours))}, first ${ms(first)}`;
    const atLeast = asked.when === 'now' ? 1 : 0.5;
    report(titleOf(asked), times, `DuckDB ${ms(median(theirs))}`, ratio, { atLeast });
  }
  for (const [when, atLeast] of [
    ['now', 3],
    ['past', 1.5],
  ] as const) {
    const ratios = results.filter((each) => each.when === when).map(({ ratio }) => ratio);
    report(`Questions, ${when}: geometric mean`, '', 'DuckDB', geometricMean(ratios), { atLeast });
  }
  const slowest = results.reduce((a, b) => (b.first > a.first ? b : a));
  report('The slowest first asking', titleOf(slowest), "DuckDB's median", slowest.first, {
    atMost: 5,
  });
  const bars = allQuestions.map((question): Bars => {
    const ratioOf = (when: Asked['when']) =>
      results.find((each) => each.question === question && each.when === when)?.ratio;
    return { name: question.name, now: ratioOf('now'), past: ratioOf('past') };
  });
  writeFileSync(chartFile, chartOf(bars));
  duck.close();
  await estate.strata.stop();
}

async function medianOf(estate: Estate, asked: Asked, firstRound = 0): Promise<number> {
  const times: number[] = [];
  for (let round = firstRound; round < firstRound + rounds; round++)
    times.push(
      await estate.strata.time('GET', asked.question.path(askingOf(estate, asked, round))),
    );
  return median(times);
}

/** Each is a changeset of its own, so that no two askings see the same present. */
async function writeSteadily({ strata, hosts }: Estate, isOver: () => boolean): Promise<void> {
  const random = seededRandom(Date.now() % 1000);
  const writes: Promise<unknown>[] = [];
  for (const start = performance.now(); !isOver();) {
    const [name, value] = random(2) ? ['cpu', 1 + random(64)] : ['ram', 4 * (1 + random(128))];
    const changes = [{ op: 'set', layer: 'l2', ci: ciidOf(random(hosts)), name, value }];
    writes.push(strata.send('POST', 'changesets', { changes }));
    await setTimeout(start + 10 * writes.length - performance.now());
  }
  await Promise.all(writes);
}

export async function questionsUnderWrites(setting: Setting): Promise<void> {
  const estate = await started(setting, hosts);
  for (const asked of allAsked) {
    // Both sides of this ratio come after the first askings.
    await medianOf(estate, asked);
    const quiet = await medianOf(estate, asked, rounds);
    let isOver = false;
    const writing = writeSteadily(estate, () => isOver);
    await setTimeout(100);
    const busy = await medianOf(estate, asked, 2 * rounds).finally(() => (isOver = true));
    await writing;
    const title = `${titleOf(asked)}, under 100 writes a second`;
    report(title, ms(busy), `quiet ${ms(quiet)}`, busy / quiet, { atMost: 2 });
  }
  await estate.strata.stop();
}

export async function questionsAtTenTimes(setting: Setting): Promise<void> {
  const times: number[][] = [];
  for (const count of [hosts, 10 * hosts]) {
    const estate = await started(setting, count);
    const medians: number[] = [];
    for (const asked of allAsked) medians.push(await medianOf(estate, asked));
    times.push(medians);
    await estate.strata.stop();
  }
  allAsked.forEach((asked, index) => {
    const [small = NaN, large = NaN] = times.map((medians) => medians[index]);
    const title = `${titleOf(asked)}, ten times the estate`;
    report(title, ms(large), `the estate ${ms(small)}`, large / small, { atMost: 11 });
  });
}
