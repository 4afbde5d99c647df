import assert from 'node:assert/strict';
import { attributeNames, ciidOf, inBatches, seededRandom } from '../support/estate.js';
import { medians, ms, report } from '../support/measure.js';
import type { Setting } from '../support/setting.js';
import { filterOf, pagePath } from './lists.js';

// GraphQL and grids, each against the REST route that gives the same data.

export async function grids(setting: Setting): Promise<void> {
  const { strata } = await setting.reference();
  const columns = attributeNames.map((name) => ({
    sourceAttributeName: name,
    columnDescription: name,
  }));
  const configuration = {
    showCIIDColumn: true,
    writeLayer: 'l0',
    readLayerset: ['l0', 'l1', 'l2'],
    trait: 'host',
    columns,
  };
  await strata.send('PUT', 'grids/hosts', {
    speakingName: 'Hosts',
    description: '',
    configuration,
  });
  const list = (round: number) => pagePath(filterOf(round).os, filterOf(round).cpu);
  const request = (round: number) => ({
    filters: {
      page: 1,
      pageSize: 100,
      columnFilters: [
        { key: 'os', type: 'system.select', filterValue: [filterOf(round).os] },
        {
          key: 'cpu',
          type: 'system.number',
          filterValue: { setting: 'more', from: filterOf(round).cpu - 1 },
        },
      ],
      sortFilter: { key: 'hostname', direction: 'ASC' },
    },
  });
  for (let round = 100; round < 140; round++) {
    const rows = await strata.json<{ totalItems: number; items: { id: string }[] }>(
      'POST',
      'grids/hosts/rows',
      request(round),
    );
    const entities = await strata.json<{ total: number; items: { ciid: string }[] }>(
      'GET',
      list(round),
    );
    assert.deepEqual(
      [rows.totalItems, rows.items.map(({ id }) => id)],
      [entities.total, entities.items.map(({ ciid }) => ciid)],
    );
  }
  const [grid = NaN, rest = NaN] = await medians(
    60,
    (round) => strata.time('POST', 'grids/hosts/rows', request(round)),
    (round) => strata.time('GET', list(round)),
  );
  report('Filtered, sorted grid page', ms(grid), `entity list ${ms(rest)}`, grid / rest, {
    atMost: 2,
  });
}

export async function graphql(setting: Setting): Promise<void> {
  const count = 10_000;
  const strata = await setting.fresh('graphql');
  await strata.send('PUT', 'traits/service', {
    attributes: [
      { identifier: 'name', type: 'text', id: true },
      { identifier: 'tier', type: 'integer' },
    ],
    relations: [{ identifier: 'needs', predicate: 'needs', direction: 'out' }],
  });
  const random = seededRandom(6);
  const all = Array.from({ length: count }, (_, number) => number);
  await strata.load(
    all.flatMap((n) =>
      [['name', `service-${n}`] as const, ['tier', random(4)] as const].map(([name, value]) => ({
        layer: 'l2',
        ci: ciidOf(n),
        name,
        value,
      })),
    ),
  );
  const relations = all.flatMap((n) =>
    Array.from({ length: random(11) }, () => ({
      op: 'relate',
      from: ciidOf(n),
      predicate: 'needs',
      to: ciidOf((n + 1 + random(count - 1)) % count),
    })),
  );
  for (const changes of inBatches(relations, 10_000))
    await strata.send('POST', 'changesets', { layer: 'l2', changes });

  const query = {
    query:
      '{ traitEntities(layers: ["l2"]) { service { all { ciid entity { name tier needs { relatedCIID } } } } } }',
  };
  const path = `entities/service?layers=l2&limit=${count}`;
  const ciidsIn = (answer: Buffer) =>
    answer
      .toString()
      .match(/[0-9a-f-]{36}/g)
      ?.sort();
  assert.deepEqual(
    ciidsIn(await strata.send('POST', '/graphql', query)),
    ciidsIn(await strata.send('GET', path)),
  );
  const [ours = NaN, rest = NaN] = await medians(
    21,
    () => strata.time('POST', '/graphql', query),
    () => strata.time('GET', path),
  );
  await strata.stop();
  report(
    'GraphQL `all`, 10,000 entities with relations',
    ms(ours),
    `REST ${ms(rest)}`,
    ours / rest,
    { atMost: 2 },
  );
}
