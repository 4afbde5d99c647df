import assert from 'node:assert/strict';
import { attributeNames, firstFacts, inBatches } from '../support/estate.js';
import { median, ms, probing, report, timed } from '../support/measure.js';
import { type Setting, hosts } from '../support/setting.js';

export const ingestPath = 'ingest/genericJSON/data?readLayerIDs=l2&writeLayerID=l2';
const idMethod = {
  type: 'OKPluginGenericJSONIngest.InboundIDMethodByData, OKPluginGenericJSONIngest',
  attributes: ['hostname'],
};

export function ingestDocument(): Buffer {
  const cis = Array.from(inBatches(firstFacts(hosts), attributeNames.length), (facts, index) => ({
    tempID: `h${index}`,
    idMethod,
    attributes: facts.map(({ name, value }) => ({
      name,
      value: {
        type: typeof value === 'number' ? 'Integer' : 'Text',
        isArray: false,
        values: [String(value)],
      },
    })),
  }));
  return Buffer.from(JSON.stringify({ cis, relations: [] }));
}

export async function ingest(setting: Setting): Promise<void> {
  const body = ingestDocument();
  const [firsts, repeats, baselines, waits] = [[], [], [], []] as [
    number[],
    number[],
    number[],
    number[],
  ];
  for (let round = 0; round < 3; round++) {
    const strata = await setting.fresh(`ingest${round}`);
    const send = (changes: number) =>
      timed(async () =>
        assert.equal(
          (await strata.json<{ changes: number }>('POST', ingestPath, body)).changes,
          changes,
        ),
      );
    const first = send(hosts * attributeNames.length);
    waits.push(...(await probing(() => strata.send('GET', 'layers/l2'), first)));
    firsts.push(await first);
    repeats.push(await send(0));
    await strata.stop();
    await setting.postgres.query(`create database ingest${round};`);
    baselines.push(await setting.postgres.load(firstFacts(hosts), 2, `ingest${round}`));
  }
  const [first, repeat, baseline] = [median(firsts), median(repeats), median(baselines)];
  report(
    'Raw ingest of 100,000 CIs',
    ms(first),
    `COPY and indexing ${ms(baseline)}`,
    baseline / first,
    { atLeast: 1 },
  );
  report('The same input again', ms(repeat), `the first time ${ms(first)}`, first / repeat, {
    atLeast: 2,
  });
  report(
    'A small read during that ingest',
    `median ${ms(median(waits))}, longest ${ms(Math.max(...waits))}`,
  );
}
