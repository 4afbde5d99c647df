import assert from 'node:assert/strict';
import { ciidOf, firstFacts, layers } from '../support/estate.js';
import { medians, ms, report } from '../support/measure.js';
import { type Setting, hosts } from '../support/setting.js';

interface Page {
  readonly total: number;
  readonly next: string;
}

/** On an estate that one changeset has moved between layers, with two million events. */
export async function history(setting: Setting): Promise<void> {
  const strata = await setting.fresh('history');
  const body = (facts: Iterable<object>) => ({
    changes: Array.from(facts, (fact) => ({ op: 'set', ...fact })),
  });
  // One request of raw changes could not carry them all, but a revert or a merge has no body.
  await strata.load(Array.from(firstFacts(hosts), (fact) => ({ ...fact, layer: 'l0' })));
  const merged = await strata.time('POST', 'layers/l0/merge', { into: 'l2' });
  const { position: large } = await strata.json<{ position: number }>('GET', '/health');
  report('Merge of 1,000,000 entries', ms(merged));

  const get = (path: string) => () => strata.time('GET', path);
  const events = `changesets/${large}/events`;
  let cursor = '';
  for (let page = 0; page < 50; page++)
    ({ next: cursor } = await strata.json<Page>('GET', `${events}?limit=10000&cursor=${cursor}`));
  const [first = 0, late = 0, list = 0, ofCi = 0] = await medians(
    21,
    get(events),
    get(`${events}?cursor=${cursor}`),
    get('changesets?attribute=os'),
    get(`cis/${ciidOf(7)}/history`),
  );
  const against = `its first page ${ms(first)}`;
  report('100 events from deep in that changeset', ms(late), against, late / first, { atMost: 2 });
  report('100 changesets that wrote an attribute', ms(list));
  report("A CI's history", ms(ofCi));

  // A new change for each round, as the server remembers what a diff has found.
  const [quick = 0] = await medians(21, async (round) => {
    const facts = Array.from({ length: 100 }, (_, host) => ({
      ...{ layer: 'l1', ci: ciidOf(host), name: 'state' },
      value: `round ${round}`,
    }));
    await strata.send('POST', 'changesets', body(facts));
    return strata.time('GET', `diff?${layers}&from=${large + round}`);
  });
  const whole = `diff?${layers}&from=1`;
  const full = await strata.time('GET', whole);
  assert.equal((await strata.json<Page>('GET', whole)).total, hosts);
  report('Diff of 100 changed CIs', ms(quick), `of all 100,000 ${ms(full)}`, full / quick);
  report('Revert of that merge', ms(await strata.time('POST', `changesets/${large}/revert`)));
  await strata.stop();
}
