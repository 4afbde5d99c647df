import assert from 'node:assert/strict';
import { Actor } from '../../../src/domain/actor.js';
import { attributeEvent } from '../../../src/domain/snapshot/snapshot.js';
import { possibleDuplicates } from '../../../src/domain/sources/duplicates.js';
import { Verdicts } from '../../../src/domain/sources/verdicts.js';
import { finish } from '../../../src/domain/work.js';
import { WritePipeline } from '../../../src/write/pipeline.js';
import { Store } from '../../../src/write/store.js';
import { ciid } from '../../support/server.js';
import { mac, machine, machinesIn, run, serverWithSources, uuid } from './support.js';

describe('The identity of a machine', () => {
  let api;
  let made = 0;
  let [a, b, c] = ['', '', ''];
  const define = (id, body = {}) =>
    api.put(`sources/${id}`, { format: 'records', layers: [a, b, c], ...body });
  const report = async (id, ...records) =>
    (
      await run(
        api,
        id,
        records.map(({ key, kind = 'host', ...ids }) => machine(ids, { key, facts: { kind } })),
      )
    ).matches;
  /** The rule by which a second source's record finds the first's CI. */
  const ruleFor = async (first, second) => {
    await report(a, first);
    return (await run(api, b, [machine(second)], '?dryRun=true')).matches[0].rule;
  };
  const now = () => api.strata.app.get(Store).timeline.now();
  const duplicates = () => {
    const snapshot = now();
    const found = finish(possibleDuplicates(snapshot, [a, b, c], Array(snapshot.rowCount).keys()));
    return found.map(({ rows, identifier }) => [
      identifier,
      ...rows.map((row) => snapshot.ciidOf(row)),
    ]);
  };
  const commit = (eventsOf) =>
    api.strata.app
      .get(WritePipeline)
      .commit({ actor: new Actor('admin', 'all'), origin: 'test' }, async (draft) =>
        draft.emit(eventsOf(draft.base)),
      );
  const merge = (ci, into) =>
    commit((base) => [
      ...base
        .attributes(base.rowOf(ci))
        .flatMap(({ layer, name, entry }) => [
          attributeEvent(layer, ci, name, undefined),
          attributeEvent(
            layer,
            into,
            name,
            base.column(layer, name).get(base.rowOf(into)) ?? entry,
          ),
        ]),
      { type: 'CiMerged', ci, into },
    ]);

  before(async () => {
    api = await serverWithSources({});
  });
  after(() => api.close());
  beforeEach(() => {
    [a, b, c] = ['a', 'b', 'c'].map((letter) => letter + ++made);
    return api.post('apply', {
      sources: [a, b, c].map((id) => ({ id, format: 'records', layers: [a, b, c] })),
    });
  });

  it('goes by the highest identifier that is shared, in any spelling', async () => {
    const whole = {
      cloud_id: 'i-0A',
      uuid: '01020304-0506-0708-090a-0b0c0d0e0f10',
      serial: 'ab12',
      macs: [mac(1), mac(2)],
      hostname: 'web.example.org',
      ips: ['192.0.2.1'],
    };
    const cases = [
      [{ cloud_id: 'i-0a', serial: 'other' }, 'cloud_id'],
      [{ uuid: '{04030201-0605-0807-090A-0B0C0D0E0F10}', hostname: 'renamed' }, 'uuid'],
      [{ serial: ' AB12\0', macs: [mac(9)] }, 'serial'],
      [{ macs: ['001B.0000.0002', mac(9)] }, 'mac'],
      [{ fqdn: 'WEB.example.org.' }, 'fqdn'],
      [{ hostname: 'WEB', ips: ['192.0.2.9'] }, 'hostname'],
      [{ ips: ['192.0.2.1/24'], hostname: 'localhost' }, 'ip'],
    ];
    for (const [record, rule] of cases) assert.equal(await ruleFor(whole, record), rule);
    const [{ ciid: ci }] = await report(b, { serial: 'ab12' });
    await report(b, { serial: 'ab12' });
    const { sources } = await api.get(`cis/${ci}?layers=${b},${a}`);
    assert.deepEqual(
      sources.map(({ rule }) => rule),
      ['serial', 'new'],
    );
  });

  it('keeps apart those that differ in a higher one, and has no doubt of them', async () => {
    const image = { macs: [mac(1)], hostname: 'web', ips: ['192.0.2.1'] };
    assert.equal(await ruleFor({ hostname: 'web.a.org' }, { hostname: 'web.b.org' }), 'new');
    await report(a, { ...image, uuid: uuid(1) });
    assert.equal((await report(b, { ...image, uuid: uuid(2) }))[0].rule, 'new');
    assert.deepEqual(duplicates(), []);
  });

  it('finds a CI that a person entered', async () => {
    await api.set(c, { [ciid(1)]: { hostname: 'Web.example.org', ip: '192.0.2.7' } });
    assert.deepEqual((await report(a, { fqdn: 'web.example.org', serial: 'A1' }))[0], {
      ciid: ciid(1),
      rule: 'fqdn',
      name: 'web',
    });
  });

  it('neither stores a placeholder nor goes by it, and a source may edit the list', async () => {
    for (const serial of ['To Be Filled By O.E.M.', '0', 'NA', '0123456789', 'Default string']) {
      const junk = {
        serial,
        uuid: '03000200-0400-0500-0006-000700080009',
        macs: ['00:00:00:00:00:00', '02:42:ac:11:00:02'],
      };
      assert.equal(
        await ruleFor({ ...junk, hostname: 'one' }, { ...junk, hostname: 'two' }),
        'new',
      );
      const [{ serial: stored, uuid, macs }] = await machinesIn(api, a);
      assert.deepEqual([stored, uuid, macs], [null, null, ['02:42:ac:11:00:02']]);
    }
    await define(b, { placeholders: ['serial:acme-*-0'], notPlaceholders: ['hostname:minikube'] });
    assert.equal(await ruleFor({ serial: 'ACME-7-0' }, { serial: 'ACME-7-0' }), 'new');
    assert.equal(await ruleFor({ hostname: 'minikube' }, { hostname: 'minikube' }), 'hostname');
  });

  it("does not take a container's serial and UUID, which are its host's", async () => {
    const hardware = { serial: 'A1', uuid: uuid(1) };
    await report(a, { ...hardware, hostname: 'host' });
    assert.equal(
      (await report(b, { ...hardware, hostname: 'app', kind: 'container' }))[0].rule,
      'new',
    );
  });

  it('does not go by a value that several records or CIs have, and lists them', async () => {
    const twins = ['one', 'two'].map((hostname) => ({ serial: 'A1', hostname }));
    const [one, two] = await report(a, ...twins);
    assert.deepEqual([one.doubt, duplicates()], ['serial', [['serial', one.ciid, two.ciid]]]);
    assert.deepEqual(
      (await report(a, ...twins.toReversed())).map((each) => each.ciid),
      [two.ciid, one.ciid],
    );
    assert.deepEqual((await report(b, twins[1]))[0], {
      ciid: two.ciid,
      rule: 'hostname',
      name: 'two',
    });
    assert.equal((await report(c, { serial: 'A1', hostname: 'three' }))[0].rule, 'new');
  });

  it('minds a difference between a value that several have and the one that would match', async () => {
    await report(
      a,
      { serial: 'A1', macs: [mac(1)], hostname: 'web' },
      { serial: 'A1', macs: [mac(2)] },
    );
    assert.equal(
      (await report(b, { serial: 'A1', macs: [mac(3)], hostname: 'web' }))[0].rule,
      'new',
    );
  });

  it('keeps the CIs of records that nothing tells apart', async () => {
    const alike = [
      { hostname: 'foo' },
      { hostname: 'foo' },
      { hostname: 'localhost' },
      { hostname: 'localhost' },
    ];
    const cis = async () => (await report(a, ...alike)).map((each) => each.ciid);
    const first = await cis();
    assert.equal(new Set(first).size, 4);
    assert.deepEqual(await cis(), first);
  });

  it('goes by an IP only for a record that has nothing better, and follows one that is reused', async () => {
    const at = (hostname, last) => ({ hostname, ips: [`192.0.2.${last}`] });
    assert.equal(await ruleFor(at('web', 1), at('db', 1)), 'new');
    const [web, db] = await report(a, at('web', 1), at('db', 2));
    assert.equal((await report(b, { ips: ['192.0.2.1'] }))[0].ciid, web.ciid);
    await report(a, at('web', 3), at('db', 1));
    assert.equal((await report(b, { ips: ['192.0.2.1'] }))[0].ciid, db.ciid);
  });

  it('leaves a scanned address with its CI when a second CI comes to have it', async () => {
    const [scanned] = await report(b, { ips: ['192.0.2.1'] });
    const [web] = await report(a, { hostname: 'web', ips: ['192.0.2.1'] });
    assert.equal((await report(b, { ips: ['192.0.2.1'] }))[0].ciid, scanned.ciid);
    assert.deepEqual(duplicates(), [['ip', scanned.ciid, web.ciid]]);
  });

  it("follows a source's key through a rename, but not to other hardware", async () => {
    await define(a, { partial: true });
    const [first] = await report(a, { key: 'k', hostname: 'old' });
    const [renamed] = await report(a, { key: 'k', hostname: 'new', uuid: uuid(1) });
    assert.deepEqual([renamed.ciid, renamed.rule], [first.ciid, 'key']);
    const [clone] = await report(a, { key: 'k', hostname: 'new', uuid: uuid(2) });
    assert.equal(clone.rule, 'new');
    assert.equal(
      (await report(a, { key: 'k', hostname: 'new', uuid: uuid(1) }))[0].ciid,
      first.ciid,
    );
  });

  it('ranks what a source lists, any attribute included, in the layers that it names', async () => {
    await define(b, { identity: ['asset_tag', 'hostname'] });
    assert.equal(
      await ruleFor({ hostname: 'web', serial: 'A1' }, { hostname: 'web', serial: 'B2' }),
      'hostname',
    );
    await api.set(c, { [ciid(2)]: { asset_tag: 4711 } });
    const { matches } = await run(api, b, [
      machine({ hostname: 'web' }, { facts: { asset_tag: '4711' } }),
    ]);
    assert.deepEqual([matches[0].ciid, matches[0].rule], [ciid(2), 'asset_tag']);
    await define(c, { layers: [] });
    assert.equal((await report(c, { serial: 'A1' }))[0].rule, 'new');
  });

  it("holds a person's merge against every later run, until it is reverted", async () => {
    const records = [
      { serial: 'A1', hostname: 'one', macs: [mac(1)] },
      { serial: 'B2', hostname: 'two', macs: [mac(2)] },
    ];
    const [one, two] = await report(a, ...records);
    const [three] = await report(b, { key: 'k', serial: 'C3' });
    const { position } = await merge(three.ciid, one.ciid);
    await api.post(`changesets/${position}/revert`);
    assert.equal((await report(b, { key: 'k', serial: 'C3' }))[0].ciid, three.ciid);
    await merge(three.ciid, two.ciid);
    await merge(two.ciid, one.ciid);
    for (let round = 0; round < 2; round++) {
      const found = [
        ...(await report(a, ...records.toReversed())),
        ...(await report(b, { key: 'k', serial: 'C3', hostname: `n${round}` })),
      ];
      assert.deepEqual(
        found.map(({ ciid, rule }) => [ciid, rule]),
        ['merge', 'serial', 'merge'].map((rule) => [one.ciid, rule]),
      );
    }
    const [{ hostname, macs }, other] = await machinesIn(api, `${a},${b}`);
    assert.deepEqual([hostname, macs, other], ['one', [mac(1), mac(2)], undefined]);
    assert.equal(
      (
        await run(
          api,
          a,
          records.map((each) => machine(each)),
        )
      ).changes,
      1,
    );
    assert.equal((await report(b, { key: 'k', serial: 'D4' }))[0].rule, 'new');
  });

  it('holds "not the same", even after one of the two was gone for a run', async () => {
    const [one] = await report(a, { hostname: 'web' });
    const [two] = await report(b, { hostname: 'www' });
    await api.set(c, { [two.ciid]: { hostname: 'web' } });
    assert.equal(duplicates().length, 1);
    await commit((base) =>
      new Verdicts(base).dismiss([one, two].map((each) => base.rowOf(each.ciid))),
    );
    assert.deepEqual(duplicates(), []);
    await report(a);
    assert.equal((await report(a, { hostname: 'web' }))[0].ciid, one.ciid);
    assert.equal((await report(a, { hostname: 'web' }))[0].ciid, one.ciid);
  });
});
