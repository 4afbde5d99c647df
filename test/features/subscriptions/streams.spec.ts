import assert from 'node:assert/strict';
import { Streams } from '../../../src/features/subscriptions/streams/streams.js';
import { clientWith, reads } from '../../support/access.js';
import { both, model, withEstate } from '../../support/estate.js';
import { eventually, subscribe } from '../../support/event-stream.js';
import { ciid } from '../../support/server.js';
import { emit } from './support.js';

const [a, b, site] = [1, 2, 3].map(ciid);
const hosts = `entities/host/events?${both}`;
const brief = (events) => events.map(({ type, ciid }) => [type.replace('Entity', ''), ciid]);
const filtered = (filter) => `${hosts}&filter=${encodeURIComponent(filter)}`;

describe('Raw event streams', () => {
  let skew = 0;
  const clock = { now: () => Date.now() * 1000 + skew };
  const context = withEstate({ heartbeatSeconds: 0.1, maxStreams: 4, clock });

  it('start now, and give each changeset with its position as the id', async () => {
    const { api } = context;
    await api.set('manual', { [a]: { cpu: 1 } });
    const stream = await subscribe(api, 'events');
    assert.match(stream.response.headers['content-type'], /^text\/event-stream/);
    assert.equal(stream.response.headers['strata-position'], '2');
    const { position, time } = await api.set('manual', { [a]: { cpu: 2n ** 62n } });
    const change = { layer: 'manual', ci: a, name: 'cpu', value: 2n ** 62n, before: 1 };
    assert.deepEqual(await stream.upTo(position), [
      {
        id: 3,
        position,
        time,
        actor: 'admin',
        actorId: 'admin',
        events: [{ type: 'AttributeSet', ...change }],
      },
    ]);
  });

  it('have no gap or repeat between history and live writes', async () => {
    const { api } = context;
    const opening = [];
    for (let round = 0; round < 4; round++) {
      const writes = Array.from({ length: 15 }, (_, n) =>
        api.set('manual', { [ciid(n)]: { round } }),
      );
      opening.push(subscribe(api, 'events?after=0'));
      await Promise.all(writes);
    }
    const expected = Array.from({ length: 61 }, (_, index) => index + 1);
    for (const stream of await Promise.all(opening))
      assert.deepEqual(
        (await stream.upTo(61)).map(({ id }) => id),
        expected,
      );
  });

  it('resume from Last-Event-ID rather than from the URL', async () => {
    const { api } = context;
    for (const cpu of [1, 2]) await api.set('manual', { [a]: { cpu } });
    const stream = await subscribe(api, 'events?after=0', { 'last-event-id': '2' });
    assert.deepEqual(
      (await stream.upTo(3)).map(({ id }) => id),
      [3],
    );
  });

  it('send heartbeats that name the position reached', async () => {
    const stream = await subscribe(context.api, 'events?layers=manual');
    await context.api.set('discovery', { [a]: { cpu: 1 } });
    await eventually(() => stream.comments.includes(': position 2'));
    await eventually(() => stream.heartbeats.includes(2));
    assert.equal(stream.heartbeats[0], 1);
    assert.deepEqual(stream.messages, []);
  });

  it('refuse what they cannot serve before the stream begins', async () => {
    const { api } = context;
    const cases = [
      [400, 'events?after=99', 'moment.not-reached'],
      [400, 'events?after=-1', 'moment.malformed'],
      [404, 'events?layers=nope', 'layer.unknown'],
      [400, 'entities/host/events', 'layers.missing'],
      [404, `entities/hots/events?${both}`, 'trait.unknown'],
      [400, filtered('cpus > 1'), 'filter.unknown-field'],
    ];
    for (const [status, path, code] of cases)
      assert.equal((await api.refused(status, 'GET', path)).code, code);
    await api.as('').refused(401, 'GET', `events?access_token=${api.token}&token=${api.token}`);
    assert.equal((await api.send('HEAD', 'events')).status, 200);
  });

  it('are limited in number, and end when the server closes', async () => {
    const { api } = context;
    const streams = await Promise.all([1, 2, 3, 4].map(() => subscribe(api, 'events')));
    assert.equal((await api.refused(429, 'GET', 'events')).code, 'streams.too-many');
    streams[0].close();
    await eventually(async () => (await api.send('HEAD', 'events')).status === 200);
    await api.close();
    await eventually(() => streams.every(({ isEnded }) => isEnded));
    assert.equal(streams[1].comments.at(-1), ': closed server.stopping');
  });

  it('follow the roles as they change, and end on revocation', async () => {
    const { api } = context;
    const user = await clientWith(api, reads('manual'));
    await user.refused(403, 'GET', hosts);
    const [stream, admins] = [await subscribe(user, 'events'), await subscribe(api, 'events')];
    const entities = await subscribe(user, 'entities/host/events?layers=manual');
    await api.set('discovery', { [a]: { cpu: 1 } });
    await stream.upTo((await api.set('manual', { [a]: { cpu: 2 } })).position);
    await user.grant(reads('discovery'));
    await api.set('manual', { [a]: { hostname: 'secret', cpu: 3 } });
    await stream.upTo((await api.set('discovery', { [a]: { cpu: 4 } })).position);
    await user.revoke();
    const { position } = await api.set('discovery', { [a]: { cpu: 5 } });
    await eventually(() => stream.isEnded && entities.isEnded);
    assert.deepEqual(
      (await stream.eventsUpTo(0)).map(({ value }) => value),
      [2, 4],
    );
    assert.deepEqual([entities.messages, entities.comments.at(-1)], [[], ': closed access.denied']);
    assert.equal((await admins.upTo(position)).length, 7);
  });

  it('end when the token expires, though nothing is written', async () => {
    const expires = new Date(clock.now() / 1000 + 3600_000).toISOString();
    const stream = await subscribe(await clientWith(context.api, [], { expires }), 'events');
    skew += 3601e6;
    await eventually(() => stream.isEnded);
    assert.equal(stream.comments.at(-1), ': closed token.expired');
  });

  it('split a large changeset, and hold little for a reader who stalls', async () => {
    const { api } = context;
    const [slow, quick] = [await subscribe(api, 'events'), await subscribe(api, 'events')];
    slow.response.pause();
    const value = 'x'.repeat(100_000);
    const events = Array.from({ length: 300 }, (_, n) => {
      return { type: 'AttributeSet', layer: 'manual', ci: ciid(n), name: 'note', value };
    });
    const { position } = await emit(api, ...events);
    const messages = await quick.upTo(position);
    assert.ok(messages.length > 10 && messages.every((each) => each.position === position));
    assert.ok(messages.slice(0, -1).every(({ id, more }) => id === undefined && more));
    assert.deepEqual(
      (await quick.eventsUpTo(position)).map(({ ci }) => ci),
      events.map(({ ci }) => ci),
    );
    const held = [...api.strata.app.get(Streams).open].map(
      ({ response }) => response.writableLength,
    );
    assert.ok(Math.max(...held) < 1024 * 1024, `${held}`);

    await emit(api, { type: 'CiPurged', ci: ciid(299) });
    slow.response.resume();
    const late = await slow.eventsUpTo(position + 1);
    assert.equal(late.length, 300);
    assert.deepEqual(
      late.filter(({ ci }) => ci === ciid(299)),
      [{ type: 'CiPurged', ci: ciid(299) }],
    );
  });

  it('keep the positions that a purge has emptied, for those who could see them', async () => {
    const { api } = context;
    await api.set('manual', { [a]: { note: 'secret' } });
    await api.set('discovery', { [a]: { note: 'secret' } });
    const { position } = await api.post(`cis/${a}/purge`);
    const stream = await subscribe(api, 'events?after=1&layers=manual');
    assert.deepEqual(
      (await stream.upTo(position)).map(({ id, events }) => [id, events]),
      [
        [2, []],
        [4, [{ type: 'CiPurged', ci: a }]],
      ],
    );
  });
});

describe('Entity event streams', () => {
  const context = withEstate();

  it('tell what enters, changes and leaves, and nothing of what a higher layer hides', async () => {
    const { api } = context;
    const stream = await subscribe(api, filtered('cpu >= 4'));
    await api.set('discovery', { [a]: { hostname: 'web', cpu: 2 } });
    await api.set('manual', { [a]: { cpu: 4 } });
    await api.set('discovery', { [a]: { cpu: 16 } });
    await api.set('manual', { [a]: { cpu: null } });
    await api.post('changesets', {
      layer: 'manual',
      changes: [{ op: 'mask', ci: a, name: 'cpu' }],
    });
    const messages = await stream.upTo(6);
    assert.deepEqual(
      messages.map(({ id, events: [{ type, before, after }] }) => [
        id,
        type,
        before?.cpu,
        after?.cpu,
      ]),
      [
        [3, 'EntityEntered', undefined, 4],
        [5, 'EntityChanged', 4, 16],
        [6, 'EntityLeft', 16, undefined],
      ],
    );
    const { entity } = await api.get(`entities/host/${a}?${both}&at=3`);
    assert.deepEqual(messages[0].events, [
      { type: 'EntityEntered', ciid: a, before: null, after: entity },
    ]);
  });

  it('cover related CIs, generators, the life cycle and definitions', async () => {
    const { api } = context;
    await api.set('manual', { [a]: { hostname: 'web' }, [site]: { 'site.slug': 'ams' } });
    await api.relate('manual', a, 'located_in', site);
    const stream = await subscribe(api, filtered("site.slug = 'fra'"));
    await api.set('manual', { [site]: { 'site.slug': 'fra' } });
    await api.put('generators/owner', { attributeName: 'owner', template: '"ops"' });
    await api.put('layers/manual', { generators: ['owner'] });
    await emit(api, { type: 'CiArchived', ci: a });
    await emit(api, { type: 'CiRestored', ci: a });
    const { position } = await api.delete('traits/host');
    const types = (await stream.eventsUpTo(position)).map(({ type }) => type.replace('Entity', ''));
    assert.deepEqual(types, ['Entered', 'Changed', 'Left', 'Entered', 'Left']);
    const resumed = await subscribe(api, hosts, { 'last-event-id': position - 1 });
    assert.deepEqual(brief(await resumed.eventsUpTo(position)), [['Left', a]]);
  });

  it('notice a change to a trait that only the filter names', async () => {
    const { api } = context;
    await api.set('manual', {
      [a]: { hostname: 'web' },
      [site]: { 'site.slug': 'ams', code: 'fra' },
    });
    await api.relate('manual', a, 'located_in', site);
    const stream = await subscribe(api, filtered("site.slug = 'fra'"));
    const attributes = [{ ...model.traits[0].attributes[0], name: 'code' }];
    const { position } = await api.put('traits/site', { attributes });
    assert.deepEqual(brief(await stream.eventsUpTo(position)), [['Entered', a]]);
  });

  it('select nothing where the trait lacks an identifier of the filter', async () => {
    const { api } = context;
    await api.set('manual', { [a]: { hostname: 'web' } });
    const attributes = [...model.traits[1].attributes, { identifier: 'rack' }];
    const { position } = await api.put('traits/host', { attributes });
    const stream = await subscribe(api, `${filtered('rack = NULL')}&after=0`);
    assert.deepEqual(
      (await stream.upTo(position)).map(({ id }) => id),
      [position],
    );
  });

  it('report a purge without values, and only to those who may have seen the CI', async () => {
    const { api } = context;
    await api.set('manual', { [a]: { hostname: 'seen' }, [site]: { 'site.slug': 'ams' } });
    await api.set('discovery', { [b]: { hostname: 'unseen' } });
    const path = 'entities/host/events?layers=manual';
    const live = await subscribe(api, path);
    for (const ci of [b, site, a]) await emit(api, { type: 'CiPurged', ci });
    const left = [{ type: 'EntityLeft', ciid: a, before: null, after: null }];
    assert.deepEqual(await live.eventsUpTo(6), left);
    assert.deepEqual(await (await subscribe(api, `${path}&after=0`)).eventsUpTo(6), left);
  });

  it('restate the entities that a purged CI was related to', async () => {
    const { api } = context;
    await api.set('manual', { [a]: { hostname: 'web' }, [site]: { 'site.slug': 'ams' } });
    await api.relate('manual', a, 'located_in', site);
    const all = await subscribe(api, hosts);
    const some = await subscribe(api, filtered("site.slug = 'ams'"));
    const { position } = await emit(api, { type: 'CiPurged', ci: site });
    const [{ type, after }] = await all.eventsUpTo(position);
    assert.deepEqual([type, after.site], ['EntityChanged', []]);
    assert.deepEqual(brief(await some.eventsUpTo(position)), [['Left', a]]);
  });
});
