import assert from 'node:assert/strict';
import { Actor } from '../../../src/domain/actor.js';
import { atOnce } from '../../../src/domain/work.js';
import { WritePipeline } from '../../../src/write/pipeline.js';
import { both, withEstate } from '../../support/estate.js';
import { ciid } from '../../support/server.js';
import { attribute, byData, candidate, host, method } from './support.js';

const route = 'ingest/genericJSON/data';
const path = `${route}?readLayerIDs=manual&readLayerIDs=discovery&writeLayerID=discovery`;
const [a, b, c] = [1, 2, 3].map(ciid);
const codes = ({ warnings }) => warnings.map(({ code }) => code.replace('ingest.', ''));
const relation = (from, to, fields = {}) => ({ from, predicate: 'runs_on', to, ...fields });

describe('Raw ingest', () => {
  const t = withEstate();
  const ingest = (cis, relations?, query = '') => t.api.post(path + query, { cis, relations });
  const dryRun = (cis, relations?) => ingest(cis, relations, '&dryRun=true');
  const read = (ci) => t.api.get(`cis/${ci}?${both}`);

  /** Where candidates would go, by tempID, and the codes of the warnings. */
  async function targets(...given) {
    const cis = given.map(([tempID, idMethod, fields, attributes]) =>
      candidate(tempID, { [`mark.${tempID}`]: 1, ...attributes }, { idMethod, ...fields }),
    );
    const receipt = await dryRun(cis);
    const marks = receipt.events.filter(({ name }) => name?.startsWith('mark.'));
    const named = marks.map(({ name, ci }) => [name.slice(5), [a, b, c].includes(ci) ? ci : 'new']);
    return [Object.fromEntries(named), ...codes(receipt).filter((code) => code !== 'value.hidden')];
  }

  it('replaces the layer with the least changes, and leaves the others alone', async () => {
    await t.api.set('manual', { [a]: { hostname: 'web', owner: 'ops' } });
    const first = [host('web', { cpu: 2, os: 'aix' }), host('db'), host('old')];
    const links = [relation('web', 'db'), relation('web', 'old')];
    assert.deepEqual((await ingest(first, links)).candidates, {
      created: 2,
      matched: 1,
      merged: 0,
      dropped: 0,
    });
    const repeat = await ingest(first, links);
    assert.deepEqual([repeat.changes, repeat.changeset, repeat.warnings], [0, null, []]);

    const second = [host('web', { cpu: 4, os: null }), host('db')];
    const { events } = await dryRun(second, [links[0]]);
    assert.deepEqual(events.map(({ type, name }) => `${type} ${name ?? ''}`).sort(), [
      'AttributeRemoved hostname',
      'AttributeRemoved os',
      'AttributeSet cpu',
      'RelationRemoved ',
    ]);
    await ingest([]);
    const { attributes, relations } = await read(a);
    assert.deepEqual([Object.keys(attributes), relations.out], [['hostname', 'owner'], []]);
  });

  it('takes layers and writeLayer, YAML, and the write layer alone', async () => {
    const cis = [host('web')];
    assert.equal((await t.api.post(`${route}?${both}&writeLayer=discovery`, { cis })).changes, 1);
    const yaml = `cis: ${JSON.stringify(cis)}`;
    const headers = { 'content-type': 'application/yaml' };
    assert.equal((await t.api.post(`${route}?writeLayer=discovery`, yaml, headers)).changes, 0);
    await t.api.refused(400, 'POST', route, { cis });
    await t.api.refused(400, 'POST', `${path}&writeLayer=manual`, { cis });
    await t.api.refused(404, 'POST', `${route}?writeLayer=nope`, { cis });
    await t.api.refused(422, 'POST', `${route}?writeLayer=__okconfig`, { cis });
    const unread = await t.api.post(`${route}?layers=manual&writeLayer=discovery`, { cis });
    assert.deepEqual(codes(unread), ['write-layer-unread', 'removal.mass']);
  });

  it('reads a body in the encoding that it is told', async () => {
    const body = Buffer.from(JSON.stringify({ cis: [host('\u00e8')] }), 'latin1');
    const { events } = await t.api.post(`${path}&dryRun=true&encoding=windows-1250`, body);
    assert.equal(events[0].value, 'č');
  });

  it('takes write on the write layer, and read on the read layers', async () => {
    const permissions = ['ok.layer.discovery#read', 'ok.layer.discovery#write'];
    await t.api.put('roles/scanner', { permissions });
    const scanner = t.api.as(
      (await t.api.post('tokens', { name: 'scanner', roles: ['scanner'] })).token,
    );
    await scanner.refused(403, 'POST', path, { cis: [] });
    await scanner.refused(403, 'POST', `${route}?writeLayer=manual&layers=discovery`, { cis: [] });
    assert.equal(
      (await scanner.post(`${route}?writeLayer=discovery`, { cis: [host('web')] })).changes,
      1,
    );
  });

  it('matches by text whatever the type, and by case only if asked', async () => {
    await t.api.set('manual', { [a]: { hostname: 'Web', port: 80 }, [b]: { hostname: ['db'] } });
    const named = (plain, modifiers?) =>
      method('ByAttribute', { attribute: attribute('hostname', plain), modifiers });
    assert.deepEqual(
      await targets(['x', byData('hostname', 'port'), {}, { hostname: 'Web', port: '80' }]),
      [{ x: a }],
    );
    assert.deepEqual(
      await targets(
        ['exact', named('web')],
        ['loose', named('web', { caseInsensitive: true })],
        ['none', named(null)],
        ['array', named('db')],
      ),
      [{ exact: 'new', loose: a, none: 'new', array: 'new' }],
    );
  });

  it('matches against the layers as they were, so equal newcomers are two CIs', async () => {
    const twins = [host('web'), { ...host('web'), tempID: 'twin' }];
    assert.equal((await ingest(twins)).candidates.created, 2);
    assert.equal(
      (await t.api.refused(422, 'POST', path, { cis: twins })).code,
      'ingest.same-target',
    );
  });

  describe('with three CIs', () => {
    const has = (...attributes) => method('ByAttributeExists', { attributes });
    const union = (...inner) => method('ByUnion', { inner });
    const intersect = (...inner) => method('ByIntersect', { inner });
    beforeEach(() =>
      t.api.set('manual', { [c]: { p: 1, q: 1, c: 1 }, [b]: { p: 1, q: 1 }, [a]: { p: 1, a: 1 } }),
    );

    it('takes the first match in the order that each method gives', async () => {
      const several = 'several-matches';
      assert.deepEqual(await targets(['x', has('p', 'q')]), [{ x: b }, several]);
      assert.deepEqual(await targets(['x', union(has('none'), has('c'), has('p'))]), [
        { x: c },
        several,
      ]);
      assert.deepEqual(await targets(['x', union(has('c'), has('c'))]), [{ x: c }]);
      assert.deepEqual(await targets(['x', intersect(union(has('c'), has('p')), has('q'))]), [
        { x: c },
        several,
      ]);
      assert.deepEqual(await targets(['x', intersect(has('a'), has('q'))]), [{ x: 'new' }]);
    });

    it("follows an earlier candidate's relations, but not masked ones", async () => {
      await t.api.relate('manual', b, 'runs_on', a);
      await t.api.relate('manual', a, 'runs_on', c);
      const near = (tempID, outgoingRelation) =>
        method('ByRelatedTempID', { tempID, outgoingRelation, predicateID: 'runs_on' });
      const given = [
        ['a', has('a')],
        ['to', near('a', true)],
        ['from', near('a', false)],
        ['lost', near('?', true)],
      ];
      assert.deepEqual(await targets(...given), [{ a, to: b, from: c, lost: 'new' }]);
      await t.api.relate('manual', b, 'runs_on', a, 'maskRelation');
      assert.equal((await targets(...given))[0].to, 'new');
    });

    it('handles a taken target in each way', async () => {
      const second = (sameTargetCIHandling, idMethod = has('a')) =>
        targets(['x', has('a')], ['y', idMethod, { sameTargetCIHandling }]);
      assert.deepEqual(await second('Drop'), [{ x: a }]);
      assert.deepEqual(await second('DropAndWarn'), [{ x: a }, 'same-target']);
      assert.deepEqual(await second('Evade'), [{ x: a, y: 'new' }]);
      assert.deepEqual(await second('EvadeAndWarn', has('p')), [
        { x: a, y: b },
        'several-matches',
        'same-target',
      ]);
      assert.deepEqual(await second('Merge'), [{ x: a, y: a }]);
    });

    it('handles a missing target and a repeated tempID in each way', async () => {
      const lone = (noFoundTargetCIHandling) =>
        targets(['x', has('none'), { noFoundTargetCIHandling }]);
      assert.deepEqual(await lone('CreateNewAndWarn'), [{ x: 'new' }, 'no-match']);
      assert.deepEqual(await lone('Drop'), [{}]);
      assert.deepEqual(await lone('DropAndWarn'), [{}, 'no-match']);
      const again = (fields) => targets(['x', has('a')], ['x', has('c'), fields]);
      assert.deepEqual(await again({}), [{ x: a }, 'same-temp-id']);
      assert.deepEqual(await again({ sameTempIDHandling: 'Drop' }), [{ x: a }]);
    });

    it('merges into an earlier candidate, whose attributes win', async () => {
      const into = (tempID) => ({
        idMethod: method('ByTemporaryCIID', { tempID }),
        sameTargetCIHandling: 'Merge',
      });
      const cis = [
        candidate('x', { os: 'aix' }, { idMethod: has('a') }),
        candidate('y', { os: 'bsd', cpu: 2 }, into('x')),
      ];
      await ingest(cis);
      const { os, cpu } = (await read(a)).attributes;
      assert.deepEqual([os.value, cpu.value], ['aix', 2]);
      const loop = await t.api.refused(422, 'POST', path, { cis, relations: [relation('x', 'y')] });
      assert.equal(loop.code, 'relation.to-itself');
      const lost = await t.api.refused(422, 'POST', path, { cis: [candidate('y', {}, into('x'))] });
      assert.equal(lost.errors[0].path, 'cis[0].idMethod');
    });
  });

  it('gives each of many alike candidates its own CI with Evade, again and again', async () => {
    const inner = [byData('kind'), method('ByAttributeExists', { attributes: ['kind'] })];
    const fields = { idMethod: method('ByIntersect', { inner }), sameTargetCIHandling: 'Evade' };
    const cis = Array.from({ length: 3000 }, (_, index) =>
      candidate(index, { kind: 'disk' }, fields),
    );
    await ingest(cis);
    const { changes, candidates, warnings } = await ingest(cis);
    assert.deepEqual(
      [changes, candidates.matched, warnings.at(-1).code],
      [0, 3000, 'warnings.cut'],
    );
  });

  it('skips relations that repeat or lack an end', async () => {
    const cis = [host('web'), host('db'), host('gone', {}, { noFoundTargetCIHandling: 'Drop' })];
    const again = (duplicateRelationHandling?) =>
      relation('web', 'db', { duplicateRelationHandling });
    const receipt = await ingest(cis, [
      again(),
      again(),
      again('Drop'),
      relation('web', 'gone'),
      relation('web', '?'),
    ]);
    assert.deepEqual(
      [receipt.changes, ...codes(receipt)],
      [3, 'duplicate-relation', 'unknown-temp-id'],
    );
    await t.api.refused(422, 'POST', path, { cis, relations: [again(), again('Error')] });
  });

  it('keeps the relations of an archived CI, and skips new ones', async () => {
    await t.api.set('manual', { [a]: { hostname: 'db' } });
    const cis = [host('web'), host('app'), host('db')];
    await ingest(cis, [relation('web', 'db')]);
    await t.api.strata.app
      .get(WritePipeline)
      .commit({ actor: new Actor('admin', 'all'), origin: 'rest' }, (draft) =>
        atOnce(() => draft.emit([{ type: 'CiArchived', ci: a }])),
      );
    const receipt = await ingest(cis, [relation('web', 'db'), relation('app', 'db')]);
    assert.deepEqual([receipt.changes, ...codes(receipt)], [0, 'ci.inactive', 'inactive-ci']);
  });

  it('writes masks, and warns of what a higher layer hides', async () => {
    await t.api.set('discovery', { [a]: { hostname: 'web', os: 'aix' }, [b]: { hostname: 'db' } });
    await t.api.relate('discovery', a, 'runs_on', b);
    const web = host('web');
    web.attributes.push({ name: 'os', value: { type: 'Mask', isArray: false, values: [''] } });
    await t.api.post(`${route}?${both}&writeLayer=manual`, {
      cis: [web, host('db')],
      relations: [relation('web', 'db', { mask: true })],
    });
    assert.equal((await t.api.get(`entities/host/${a}?${both}`)).entity.os, null);
    assert.deepEqual((await read(a)).relations.out, []);
    assert.deepEqual(codes(await ingest([host('web', { os: 'bsd' })])), ['value.hidden']);
  });

  it('fails as a whole on a malformed entry, and names each', async () => {
    const { position } = await ingest([host('web')]);
    const valued = (value) => ({
      ...host('x'),
      attributes: [attribute('hostname', 'x'), { name: 'n', value }],
    });
    const cases = [
      [valued({ type: 'Integer', values: ['9223372036854775808'] }), 'attributes[1].value.values'],
      [valued({ type: 'Txt', values: ['a'] }), 'attributes[1].value.type'],
      [valued({ type: 'Text', values: [1.1] }), 'attributes[1].value.values[0]'],
      [valued(undefined), 'attributes[1].value'],
      [candidate('x', { os: 'aix' }), 'idMethod.attributes'],
      [candidate('x', { hostname: ['a'] }), 'idMethod.attributes'],
      [
        host('x', {}, { idMethod: method('ByUnion', { inner: [{ type: 'ByLuck' }] }) }),
        'idMethod.inner[0].type',
      ],
      [
        host('x', {}, { attributes: [attribute('hostname', 'x'), attribute('hostname', 'y')] }),
        'attributes',
      ],
      [host('x', {}, { attributes: undefined, atributes: [] }), 'attributes'],
      [host('x', {}, { tempId: 'y' }), 'tempId'],
      [
        valued({ type: 'DateTimeWithOffset', values: ['01/02/2024 08:00 +0000'] }),
        'attributes[1].value.values',
      ],
      [host('x', {}, { sameTargetCIHandling: 'Shrug' }), 'sameTargetCIHandling'],
      [host('x', {}, { tempID: null }), 'tempID'],
    ];
    const relations = [relation('x', 'x'), relation('x', 'y', { predicate: 'Runs On' })];
    const { errors } = await t.api.refused(422, 'POST', path, {
      cis: cases.map(([each]) => each),
      relations,
    });
    assert.deepEqual(
      errors.map((each) => each.path),
      [
        ...cases.map(([, place], index) => `cis[${index}].${place as string}`),
        'relations[0].to',
        'relations[1].predicate',
      ],
    );
    for (const body of [
      '',
      '[]',
      'null',
      '{}',
      '{"cis": null}',
      '{"cis": [',
      '{"cis": [], "cis": []}',
      '{"cis": [], "relation": []}',
    ]) {
      await t.api.refused(400, 'POST', path, body);
    }
    assert.equal(await t.api.head(), position);
  });

  it('names the place of a fault far into a long body', async () => {
    const cis = Array.from({ length: 2000 }, (_, index) => JSON.stringify(host(`h${index}`)));
    const withLast = (last) => `{"cis": [\n${[...cis, last].join(',\n')}]}`;
    assert.equal(
      (await t.api.refused(400, 'POST', path, withLast('7'))).errors[0].path,
      'cis[2000]',
    );
    const { line, column } = await t.api.refused(400, 'POST', path, withLast('{"é" 1}'));
    assert.deepEqual([line, column], [2002, 6]);
  });
});
