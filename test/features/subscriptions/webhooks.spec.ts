import assert from 'node:assert/strict';
import { setTimeout } from 'node:timers/promises';
import { stringifyJson } from '../../../src/domain/json.js';
import { Store } from '../../../src/write/store.js';
import { clientWith, manages, reads } from '../../support/access.js';
import { withEstate } from '../../support/estate.js';
import { eventually } from '../../support/event-stream.js';
import { ciid } from '../../support/server.js';
import { Receiver, emit, secret, secretOf } from './support.js';

const [a, b] = [1, 2].map(ciid);

describe('Webhooks', () => {
  const logged = [];
  const keep = (...entry) => logged.push(entry);
  const logger = { debug: keep, info: keep, warn: keep, error: keep, isLevelEnabled: () => true };
  const context = withEstate({ webhookAllow: '127.0.0.1', webhookTimeoutSeconds: 2, logger });
  let receiver;
  beforeEach(async () => (receiver = await new Receiver().start()));
  afterEach(() => receiver.stop());

  const body = (more = {}) => ({ url: receiver.url, secret, layers: ['manual'], ...more });
  const save = (more?) => context.api.put('webhooks/ops', body(more));
  const write = async (cpu, ci = a) =>
    (await context.api.set('manual', { [ci]: { cpu } })).position;
  const status = () => context.api.get('webhooks/ops/status');
  const failure = (pattern) =>
    eventually(async () => pattern.test((await status()).lastError?.message));
  const caughtUp = () => eventually(async () => (await status()).lag === 0);
  const sideKeys = () => context.api.strata.app.get(Store).log.side.keys('webhook/');

  it('deliver 100 writes in order across an outage, a restart and a failure', async () => {
    await save();
    const positions = [await write(0)];
    await caughtUp();
    receiver.stop();
    const writes = Array.from({ length: 100 }, (_, index) => write(index + 1));
    positions.push(...(await Promise.all(writes)).sort((x, y) => x - y));
    await failure(/could not be reached: ECONN/);
    const { state, lag } = await status();
    assert.deepEqual([state, lag], ['failing', 100]);

    context.api = await context.api.restart();
    receiver.answer = () => (receiver.attempts.length === 2 ? 500 : 200);
    await receiver.start();
    await caughtUp();
    assert.deepEqual(receiver.positions, positions);
    const ids = receiver.attempts.map(({ headers }) => headers['webhook-id']);
    assert.deepEqual([ids.length, new Set(ids).size, ids[1]], [102, 101, ids[2]]);
    assert.equal((await status()).state, 'active');
  });

  it('post entity events as structured CloudEvents, from a past position', async () => {
    const { api } = context;
    const cis = { [a]: { hostname: 'big', cpu: 8 }, [b]: { hostname: 'small', cpu: 1 } };
    const { position, time } = await api.set('manual', cis);
    await save({ trait: 'host', filter: 'cpu > 4', after: 0 });
    await receiver.got(position);
    const [{ headers, event }] = receiver.attempts;
    assert.match(headers['content-type'], /^application\/cloudevents\+json/);
    const { entity } = await api.get(`entities/host/${a}?layers=manual`);
    const events = [{ type: 'EntityEntered', ciid: a, before: null, after: entity }];
    assert.deepEqual(event, {
      specversion: '1.0',
      id: headers['webhook-id'],
      source: '/api/v1/webhooks/ops',
      type: 'strata.entities.changed',
      subject: 'host',
      time,
      sequence: '000000000000002',
      datacontenttype: 'application/json',
      data: { position, time, actor: 'admin', actorId: 'admin', events },
    });
  });

  it('pause, resume and replay with the same ids', async () => {
    const { api } = context;
    await save();
    const first = await write(1);
    await caughtUp();
    await api.post('webhooks/ops/pause');
    const second = await write(2);
    assert.equal((await save()).changes, 0);
    await setTimeout(50);
    assert.deepEqual([(await status()).state, receiver.positions], ['paused', [first]]);
    await api.post('webhooks/ops/resume');
    await caughtUp();
    await api.post('webhooks/ops/replay', { after: 0 });
    await caughtUp();
    assert.deepEqual(receiver.positions, [first, second, first, second]);
    assert.deepEqual(receiver.accepted.slice(2), receiver.accepted.slice(0, 2));
    await api.refused(400, 'POST', 'webhooks/ops/replay', { after: 999 });
    await api.refused(404, 'POST', 'webhooks/opz/pause');
  });

  it('show no secret and no token of the URL, and take back what a read shows', async () => {
    const { api } = context;
    const path = '/hooks/Pth7Tok3n?key=queryToken';
    const webhooks = [
      { id: 'ops', ...body({ url: `http://bot:passWord@127.0.0.1:${receiver.port}${path}` }) },
    ];
    const dryRun = await api.post('apply?dryRun=true', { webhooks });
    await api.post('apply', { webhooks }, { 'idempotency-key': 'once' });
    const shown = await api.get('webhooks/ops');
    assert.equal(shown.url, `http://***@127.0.0.1:${receiver.port}/hooks/***?***`);
    assert.equal((await api.put('webhooks/ops', shown)).changes, 0);
    receiver.answer = () => (receiver.attempts.length === 1 ? 500 : 200);
    await receiver.got(await write(1));
    const [{ url, headers }] = receiver.attempts;
    assert.deepEqual([url, headers.authorization], [path, `Basic ${btoa('bot:passWord')}`]);

    const seen = [dryRun, await status(), logged];
    seen.push(await api.get('entities/__meta.config.webhook?layers=__okconfig'));
    for await (const changeset of api.strata.app.get(Store).log.read(0)) seen.push(changeset);
    for (const hidden of [secret.slice(6), 'passWord', 'Pth7Tok3n', 'queryToken'])
      assert.ok(!stringifyJson(seen).includes(hidden), hidden);
  });

  it('rotate the secret alone, keep the cursor, and leave nothing once removed', async () => {
    await save();
    const first = await write(1);
    await caughtUp();
    receiver.secret = secretOf('second');
    const second = await write(2);
    await failure(/answered 401/);
    assert.equal((await save({ secret: receiver.secret })).changes, 1);
    await caughtUp();
    assert.deepEqual(receiver.positions, [first, second]);
    await eventually(async () => (await sideKeys()).length === 2);
    await context.api.delete('webhooks/ops');
    await eventually(async () => (await sideKeys()).length === 0);
    await write(3);
    await save({ secret: receiver.secret });
    const fourth = await write(4);
    await caughtUp();
    assert.deepEqual(receiver.positions, [first, second, fourth]);
  });

  it('store nothing for a dry run or a refused write', async () => {
    const { api } = context;
    await api.put('webhooks/ops?dryRun=true', body());
    const cases = [
      [400, { secret: undefined }, 'request.invalid'],
      [422, { secret: 'not base64!' }, 'webhook.bad-secret'],
      [422, { url: '127.0.0.1/hook' }, 'webhook.bad-url'],
      [422, { url: `${receiver.url}/***` }, 'webhook.bad-url'],
      [422, { url: `http://localhost:${receiver.port}/` }, 'webhook.target-refused'],
      [400, { after: 99 }, 'moment.not-reached'],
      [422, { layers: ['nope'] }, 'layer.unknown'],
      [422, { trait: 'hots' }, 'trait.unknown'],
      [422, { trait: 'host', layers: undefined }, 'layers.missing'],
      [422, { filter: 'cpu > 1' }, 'webhook.no-trait'],
      [400, { trait: 'host', filter: 'cpus > 1' }, 'filter.unknown-field'],
    ];
    for (const [expected, more, code] of cases)
      assert.equal((await api.refused(expected, 'PUT', 'webhooks/ops', body(more))).code, code);
    assert.deepEqual([await sideKeys(), await api.head()], [[], 1]);
  });

  it('refuse to bring back a definition whose secret is gone', async () => {
    const { api } = context;
    await save();
    const definition = api.strata.app.get(Store).timeline.now().definitions.get('webhook', 'ops');
    await api.delete('webhooks/ops');
    const restoring = emit(api, { type: 'WebhookDefined', id: 'ops', definition });
    await assert.rejects(restoring, { code: 'webhook.secret-gone' });
  });

  it('follow no redirect, and time out', async () => {
    await save();
    receiver.answer = (response) => response.setHeader('location', '/elsewhere') && 307;
    const position = await write(1);
    await failure(/307. Redirects are not followed/);
    receiver.answer = () => null;
    await failure(/did not answer within 2 s/);
    receiver.answer = () => 200;
    await receiver.got(position);
    assert.ok(receiver.attempts.every(({ url }) => url === '/hook'));
  });

  it('apply the target rule at each delivery', async () => {
    await save();
    context.api = await context.api.restart({ webhookAllow: undefined });
    await write(1);
    await failure(/STRATA_WEBHOOK_ALLOW/);
    assert.deepEqual(receiver.attempts, []);
  });

  it('drop from a retry what has been purged meanwhile', async () => {
    await save();
    receiver.answer = () => 503;
    await write(1);
    await failure(/503/);
    await emit(context.api, { type: 'CiPurged', ci: a });
    receiver.answer = () => 200;
    await caughtUp();
    assert.deepEqual(
      receiver.accepted.flatMap(({ data }) => data.events),
      [{ type: 'CiPurged', ci: a }],
    );
  });

  it('deliver only what their creator may read, now and later', async () => {
    const { api } = context;
    const reader = await clientWith(api, reads('manual'));
    await reader.refused(403, 'PUT', 'webhooks/ops', body());
    await reader.refused(403, 'GET', 'webhooks/ops/status');
    const owner = await clientWith(api, [...manages, ...reads('manual')]);
    await owner.refused(403, 'PUT', 'webhooks/ops', body({ layers: ['discovery'] }));
    await owner.put('webhooks/ops', body({ layers: undefined }));
    assert.equal((await api.get('webhooks/ops')).ownerId, `token:${owner.tokenId}`);
    const values = () =>
      receiver.accepted
        .flatMap(({ data }) => data.events)
        .flatMap(({ ci, value }) => (ci ? value : []));
    await api.set('discovery', { [a]: { cpu: 1 } });
    await receiver.got(await write(2));
    await owner.grant(manages);
    await write(3);
    await caughtUp();
    await owner.revoke();
    const position = await write(4);
    await failure(/revoked.*PUTs it again/);
    assert.deepEqual(values(), [2]);
    await save({ secret: undefined });
    await receiver.got(position);
    assert.deepEqual(values(), [2, 4]);
  });
});
