import assert from 'node:assert/strict';
import { cliJson, runCli } from '../../support/cli.js';
import { both, withEstate } from '../../support/estate.js';
import { ciid } from '../../support/server.js';

const [a, b, c, d] = [1, 2, 3, 4].map(ciid);

describe('A diff', () => {
  const t = withEstate();
  const changesOf = async (query) =>
    (await t.api.get(`diff?${both}&${query}`)).items.map(({ ciid, change }) => [ciid, change]);

  it('shows added, removed and changed CIs, in either direction of time', async () => {
    await t.api.set('discovery', { [a]: { cpu: 2, os: 'bsd' }, [b]: { __name: 'gone' } });
    await t.api.set('manual', { [a]: { os: 'debian' } });
    await t.api.set('discovery', {
      [a]: { cpu: 4, os: 'hidden' },
      [b]: { __name: null },
      [c]: { cpu: 1 },
    });
    await t.api.relate('manual', a, 'runs_on', c);
    const relation = { change: 'added', predicate: 'runs_on' };
    assert.deepEqual((await t.api.get(`diff?${both}&from=3`)).items, [
      {
        ...{ ciid: a, name: null, label: null, change: 'changed' },
        attributes: { cpu: { before: 2, after: 4 } },
        relations: [{ ...relation, direction: 'out', ciid: c }],
      },
      {
        ...{ ciid: b, name: 'gone', label: 'gone', change: 'removed' },
        attributes: { __name: { before: 'gone', after: null } },
        relations: [],
      },
      {
        ...{ ciid: c, name: null, label: null, change: 'added' },
        attributes: { cpu: { before: null, after: 1 } },
        relations: [{ ...relation, direction: 'in', ciid: a }],
      },
    ]);
    assert.deepEqual(await changesOf('from=5&to=3&change=added'), [[b, 'added']]);
    const first = await t.api.get(`diff?${both}&from=3&limit=2`);
    await t.api.set('manual', { [d]: { os: 'later' } });
    const second = await t.api.get(`diff?${both}&from=3&limit=2&cursor=${first.next}`);
    assert.deepEqual([second.position, second.total, second.items[0].ciid], [5, 3, c]);
    assert.equal((await t.api.refused(400, 'GET', `diff?${both}`)).code, 'diff.nothing-to-compare');
  });

  it('speaks in a trait’s terms, also from before the trait existed', async () => {
    await t.api.set('manual', { [a]: { hostname: 'web1' }, [b]: { 'site.slug': 'vie' } });
    await t.api.set('manual', { [a]: { note: 'no part of it' }, [b]: { 'site.slug': 'grz' } });
    assert.deepEqual(await changesOf('from=2&trait=host'), []);
    const [site] = (await t.api.get(`diff?${both}&from=2&trait=site`)).items;
    assert.deepEqual(site.attributes, { slug: { before: 'vie', after: 'grz' } });
    await t.api.relate('manual', a, 'located_in', b);
    const [host] = (await t.api.get(`diff?${both}&from=2&trait=host`)).items;
    assert.deepEqual([host.relations[0].identifier, host.relations[0].ciid], ['site', b]);
    assert.deepEqual(await changesOf('from=0&trait=host'), [[a, 'added']]);
    await t.api.refused(404, 'GET', `diff?${both}&from=0&trait=hots`);
  });

  it('includes what generators give, from a related CI or a new template', async () => {
    const generator = (template) => t.api.put('generators/g', { attributeName: 'city', template });
    await generator('(related ">" "located_in") | array.map "site.slug" | array.join ","');
    await t.api.put('layers/manual', { generators: ['g'] });
    await t.api.set('manual', { [c]: { x: 1 }, [d]: { x: 1 } });
    await t.api.set('manual', { [a]: { hostname: 'web1' }, [b]: { 'site.slug': 'vie' } });
    const { position } = await t.api.relate('manual', a, 'located_in', b);
    await t.api.set('manual', { [b]: { 'site.slug': 'grz' } });
    const [host] = (await t.api.get(`diff?${both}&from=${position}`)).items;
    assert.deepEqual(host.attributes, { city: { before: 'vie', after: 'grz' } });
    await generator('"nowhere"');
    assert.equal((await changesOf(`from=${position + 1}`)).length, 4);
    assert.deepEqual(await changesOf(`from=${position + 1}&definitions=now`), []);
  });

  it('is on the command line, with the log and revert', async function () {
    this.timeout(60_000);
    const options = { server: t.api };
    await t.api.set('manual', { [a]: { os: 'bsd' } });
    await t.api.set('manual', { [a]: { os: 'debian' } }, '?message=upgrade');
    const [diff, log, events, history, refused] = await Promise.all([
      runCli(['diff', 2, '-l', 'manual'], options),
      cliJson(['log', '--ci', a, '--from', 3], options),
      runCli(['log', 3], options),
      runCli(['history', a], options),
      runCli(['revert', 2], options),
    ]);
    assert.match(diff.stdout, new RegExp(`changed +${a} +os +bsd +debian`));
    assert.deepEqual(log, await t.api.get('changesets?from=3'));
    assert.match(events.stdout, /AttributeSet +manual .* os +bsd +debian/);
    assert.match(history.stdout, /^3 .* bsd +debian +upgrade\n2 /m);
    assert.equal(refused.status, 1);
    assert.match(refused.stderr, /from "bsd" to "debian"/);
  });
});

describe('The impact of a CI', () => {
  const t = withEstate();
  const impact = async (ci, query = '') =>
    (await t.api.get(`cis/${ci}/impact?${both}&${query}`)).items.map(({ path }) => path);

  it('lists each CI once with a shortest path, on cycles and in the past', async () => {
    await t.api.set('discovery', { [a]: { cpu: 1 }, [b]: { __name: 'vm' }, [c]: { cpu: 1 } });
    await t.api.relate('discovery', b, 'runs_on', a);
    const { position } = await t.api.relate('discovery', c, 'runs_on', b);
    await t.api.relate('discovery', a, 'monitored_by', c);
    await t.api.set('discovery', { [d]: { cpu: 1 } });
    await t.api.relate('discovery', d, 'uses', c);
    await t.api.relate('discovery', d, 'uses', a);
    assert.deepEqual(await impact(a), [
      [a, b],
      [a, d],
      [a, b, c],
    ]);
    assert.deepEqual(await impact(a, 'direction=out'), [
      [a, c],
      [a, c, b],
    ]);
    assert.deepEqual(await impact(a, 'predicates=runs_on&depth=1'), [[a, b]]);
    assert.equal((await impact(a, 'direction=both&depth=1')).length, 3);
    await t.api.relate('manual', b, 'runs_on', a, 'maskRelation');
    assert.deepEqual(await impact(a), [[a, d]]);
    const { items } = await t.api.get(`cis/${a}/impact?${both}&at=${position}`);
    const via = [{ predicate: 'runs_on', direction: 'in' }];
    assert.deepEqual(items[0], { ciid: b, name: 'vm', label: 'vm', depth: 1, path: [a, b], via });
    assert.equal(items.length, 2);
    await t.api.refused(404, 'GET', `cis/${d}/impact?${both}&at=${position}`);
    await t.api.refused(400, 'GET', `cis/${a}/impact?direction=up`);
  });
});
