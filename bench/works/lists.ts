import assert from 'node:assert/strict';
import { layers, seededRandom, systems } from '../support/estate.js';
import { median, medians, ms, probing, report, timed } from '../support/measure.js';
import { ndjson } from '../support/server.js';
import { type Setting, hosts } from '../support/setting.js';

interface Item {
  readonly ciid: string;
  readonly entity: Record<string, unknown>;
}

/** An entity in the form in which both systems must agree on it. PostgreSQL has only texts. */
const canonical = ({ ciid, entity }: Item) =>
  `${ciid} ${Object.entries(entity).map(String).sort().join()}`;

function fromRow(row: string): string {
  const [ciid = '', json = ''] = row.split('|').slice(-2);
  return canonical({ ciid, entity: JSON.parse(json) as Item['entity'] });
}

export function pagePath(os: string, cpu: number): string {
  return `entities/host?${layers}&sort=hostname&filter=${encodeURIComponent(`os = '${os}' AND cpu >= ${cpu}`)}`;
}

/** No two rounds have the same filter, and in the past none the same position. */
export const filterOf = (round: number) => ({
  os: systems[round % 8] as string,
  cpu: 1 + ((round * 37) % 61),
});

export async function pages(setting: Setting): Promise<void> {
  const { strata, past } = await setting.reference();
  const postgres = await setting.baseline();
  for (const [when, aim] of [
    ['now', 30],
    ['past', 15],
  ] as const) {
    const at = (round: number) => past - 60 + round;
    const path = (round: number) =>
      pagePath(filterOf(round).os, filterOf(round).cpu) +
      (when === 'past' ? `&at=${at(round)}` : '');
    const sql = (round: number) =>
      postgres.statement(`page ${when}`, { ...filterOf(round), pos: at(round) });
    const [ours, theirs] = [[] as number[], [] as number[]];
    for (let round = 0; round < 9; round++) {
      let answer: Buffer = Buffer.alloc(0);
      ours.push(await timed(async () => (answer = await strata.send('GET', path(round)))));
      const { rows, ms: time } = await postgres.query(sql(round), 'postgres', sql(round + 40));
      theirs.push(time);
      const { total, items } = JSON.parse(answer.toString()) as { total: number; items: Item[] };
      assert.deepEqual([total, items.map(canonical)], [parseInt(rows[0] ?? ''), rows.map(fromRow)]);
    }
    report(
      `Filtered, sorted page, ${when}`,
      `${ms(median(ours))}, first ${ms(ours[0] ?? NaN)}`,
      `PostgreSQL ${ms(median(theirs))}`,
      median(theirs) / median(ours),
      { atLeast: aim },
    );
  }
}

export async function streams(setting: Setting): Promise<void> {
  const { strata, past } = await setting.reference();
  const postgres = await setting.baseline();
  for (const [when, aim] of [
    ['now', 3],
    ['past', 2],
  ] as const) {
    const path = (round: number) =>
      `entities/host?${layers}${when === 'past' ? `&at=${past + round}` : ''}`;
    const query = (round: number) =>
      postgres.query(postgres.statement(`all ${when}`, { pos: past + round }));
    const lines = (await strata.send('GET', path(9), undefined, ndjson))
      .toString()
      .trimEnd()
      .split('\n');
    assert.equal(lines.length, hosts);
    assert.deepEqual(
      lines.map((line) => canonical(JSON.parse(line) as Item)),
      (await query(9)).rows.map(fromRow).sort(),
    );
    const [ours = NaN, theirs = NaN] = await medians(
      9,
      (round) => strata.time('GET', path(round), undefined, ndjson),
      async (round) => (await query(round)).ms,
    );
    report(`Stream all entities, ${when}`, ms(ours), `PostgreSQL ${ms(theirs)}`, theirs / ours, {
      atLeast: aim,
    });
  }
}

export async function generators(setting: Setting): Promise<void> {
  const { strata, past } = await setting.reference();
  const random = seededRandom(3);
  const inPast = (path: string) => `${path}&at=${past + 10 + random(50)}`;
  const stream = (path: string) => strata.time('GET', inPast(path), undefined, ndjson);
  const generated = 'entities/computed_host?layers=computed,l0,l1,l2';
  const sample = await strata.send('GET', inPast(generated), undefined, ndjson);
  assert.doesNotMatch(sample.toString(), /:null/);
  const [withThem = NaN, without = NaN] = await medians(
    15,
    () => stream(generated),
    () => stream(`entities/host?${layers}`),
  );
  report(
    'Stream in the past with three generated attributes',
    ms(withThem),
    `without them ${ms(without)}`,
    withThem / without,
    { atMost: 1.5 },
  );
  const waits = await probing(() => strata.send('GET', '/health'), stream(generated));
  report(
    '/health during that stream',
    `median ${ms(median(waits))}, longest ${ms(Math.max(...waits))}`,
  );
}
