import assert from 'node:assert/strict';
import { CommandBus, EventBus, ofType } from '@nestjs/cqrs';
import { Feeds } from '../../../src/features/subscriptions/feeds/feeds.js';
import {
  ChangesetCommitted,
  EntityLeft,
  EntityNotice,
  PublishEntityEvents,
} from '../../../src/index.js';
import { withEstate } from '../../support/estate.js';
import { eventually, subscribe } from '../../support/event-stream.js';
import { ciid } from '../../support/server.js';

const a = ciid(1);

describe('The event bus', () => {
  const context = withEstate();

  function listen(type) {
    const heard = [];
    const bus = context.api.strata.app.get(EventBus);
    const subscription = bus.pipe(ofType(type)).subscribe((event) => heard.push(event));
    return { heard, subscription };
  }

  it('gives the events that a stream gives, for changesets and for pinned views', async () => {
    const { api } = context;
    await api.put('views/hosts', { layers: ['manual'], traits: ['host'] });
    await api.put('views/same', { layers: ['manual'], traits: ['host'] });
    const [changesets, notices] = [listen(ChangesetCommitted).heard, listen(EntityNotice).heard];
    const raw = await subscribe(api, 'events');
    const entities = await subscribe(api, 'entities/host/events?layers=manual');
    for (const hostname of ['one', 'two', null]) await api.set('manual', { [a]: { hostname } });
    await eventually(() => changesets.length === 3 && notices.length >= 3);
    assert.deepEqual(
      changesets.flatMap(({ events }) => events),
      await raw.eventsUpTo(6),
    );
    assert.deepEqual(
      notices.map(({ type, ciid, before, after }) => ({ type, ciid, before, after })),
      await entities.eventsUpTo(6),
    );
    assert.ok(notices[2] instanceof EntityLeft);
  });

  it('gives the events of any selection that is asked for, until told to stop', async () => {
    const { api } = context;
    const commands = api.strata.app.get(CommandBus);
    const [changesets, notices] = [listen(ChangesetCommitted).heard, listen(EntityNotice).heard];
    await api.set('manual', { [a]: { hostname: 'web', cpu: 8 } });
    const selection = { trait: 'host', layers: ['manual'], filter: 'cpu > 4' };
    const publication = await commands.execute(new PublishEntityEvents(selection, 0));
    await eventually(() => notices.length === 1);
    publication.stop();
    for (const cpu of [9, 10]) await api.set('manual', { [a]: { cpu } });
    await eventually(() => changesets.length === 3);
    assert.deepEqual(
      notices.map((each) => [each.selection, each.position]),
      [[selection, 2]],
    );
    const unknown = new PublishEntityEvents({ ...selection, trait: 'hots' });
    await assert.rejects(commands.execute(unknown), { code: 'trait.unknown' });
  });

  it('follows nothing while nobody listens', async () => {
    const { api } = context;
    const { wakeups } = api.strata.app.get(Feeds);
    await api.put('views/hosts', { layers: ['manual'], traits: ['host'] });
    assert.equal(wakeups.size, 0);
    const { subscription } = listen(ChangesetCommitted);
    await api.set('manual', { [a]: { cpu: 1 } });
    assert.equal(wakeups.size, 2);
    subscription.unsubscribe();
    await api.set('manual', { [a]: { cpu: 2 } });
    await eventually(() => wakeups.size === 0);
  });
});
