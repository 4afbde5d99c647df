import assert from 'node:assert/strict';
import fc from 'fast-check';
import { Audit } from '../../projections/audit/audit.js';
import { Timeline } from '../../projections/timeline/timeline.js';
import { Actor } from '../../src/domain/actor.js';
import { viewOfEvent } from '../../src/domain/event-views.js';
import { finish } from '../../src/domain/work.js';
import {
  append,
  appendAll,
  ciids,
  emptyTimelines,
  histories,
  layers,
} from '../support/histories.js';
import { seeded } from '../support/property.js';
import { ciid } from '../support/server.js';

const admin = { actor: new Actor('admin', 'all') };
const reader = { actor: new Actor('reader', new Set(['ok.layer.top#read'])) };
const touches = (event, ci) => [event.ci, event.from, event.to].includes(ci);
const set = (layer, ci, value) => ({ type: 'AttributeSet', layer, ci, name: 'a', value });

async function audited(history, purged, timeline = new Timeline()) {
  const audit = new Audit(timeline);
  let log = await appendAll(timeline, history);
  if (purged && timeline.now().rowOf(purged) !== undefined) {
    log = log.map((events) => events.filter((event) => !touches(event, purged)));
    log.push(...(await appendAll(timeline, [[{ type: 'CiPurged', ci: purged }]])));
  }
  const positionsWith = (test) =>
    log.flatMap((events, index) => (events.some(test) ? [index + 1] : [])).reverse();
  return { timeline, audit, log, positionsWith };
}

const forAnyHistory = (check) => {
  const purges = fc.constantFrom(undefined, ciids[0]);
  const places = fc.constantFrom(...Object.values(emptyTimelines));
  return fc.assert(
    fc.asyncProperty(histories, purges, places, async (history, purged, empty) =>
      check(await audited(history, purged, empty())),
    ),
    seeded(100),
  );
};

describe('The audit', () => {
  it('gives back the events of the log, with what was there before', () => {
    return forAnyHistory(({ timeline, audit, log }) => {
      log.forEach((events, before) => {
        const position = before + 1;
        assert.deepEqual(
          [...audit.events(position)].map(({ event }) => event),
          events,
        );
        assert.deepEqual(
          [...audit.views(position, admin)],
          events.map((event) => viewOfEvent(event, timeline.at(before))),
        );
        assert.equal(finish(audit.count(position, admin)), events.length);
        const written = new Set(events.flatMap(({ layer }) => layer ?? []));
        assert.deepEqual(new Set(finish(audit.layers(position))), written);
      });
    });
  });

  it('finds the changesets that a scan of the log finds', () => {
    return forAnyHistory(({ audit, log, positionsWith }) => {
      const find = (viewer, filter = {}) => [
        ...finish(audit.changesets(viewer, { from: 1, to: log.length, ...filter })),
      ];
      assert.deepEqual(find(admin), positionsWith(Boolean));
      assert.deepEqual(
        find(reader, { attribute: 'a' }),
        positionsWith(({ layer, name }) => layer === 'top' && name === 'a'),
      );
      for (const ci of ciids) {
        const expected = positionsWith((event) => touches(event, ci));
        assert.deepEqual(find(admin, { ci }), expected);
      }
    });
  });

  it('knows the last write of an attribute or a predicate, as of any position', () => {
    const places = { layers: layers.slice(1), names: ['a'], relations: [{ predicate: 'p' }] };
    const isWanted = ({ layer, name, predicate }) =>
      places.layers.includes(layer) && (name === 'a' || predicate === 'p');
    return forAnyHistory(({ audit, log, positionsWith }) => {
      for (const ci of [undefined, ...ciids]) {
        const writes = positionsWith((event) => isWanted(event) && (!ci || touches(event, ci)));
        for (let until = 0; until <= log.length; until++) {
          const expected = writes.find((position) => position <= until) ?? 0;
          assert.equal(finish(audit.lastWrite({ ...places, ci }, until)), expected);
        }
      }
    });
  });

  it('lists a CI’s events as a scan of the log does', () =>
    forAnyHistory(({ audit, log }) => {
      for (const ci of ciids) {
        const { count, slice } = finish(audit.history(ci, admin, log.length));
        const expected = log
          .flat()
          .filter((event) => touches(event, ci))
          .reverse();
        const events = [...slice(0, count)].map(
          ({ position, offset }) => [...audit.events(position, offset)][0].event,
        );
        assert.deepEqual(events, expected);
      }
    }));

  it('gives any page of a long history without reading the rest', async () => {
    const timeline = emptyTimelines['on disk']();
    for (let n = 1; n <= 1500; n++) {
      append(timeline, [set('top', ciid(1), n), set('top', ciid(2), n), set('bottom', ciid(1), n)]);
      if (n % 100 === 0) await timeline.archiver.settle();
    }
    const { count, slice } = finish(new Audit(timeline).history(ciid(1), admin, 1400));
    assert.equal(count, 2800);
    for (const start of [0, 7, 1001, 1502, 2798, 2799]) {
      const expected = [start, start + 1]
        .filter((index) => index < count)
        .map((index) => ({ position: 1400 - (index >> 1), offset: index % 2 ? 0 : 2 }));
      assert.deepEqual([...slice(start, start + 2)], expected);
    }
  });

  it('hides other layers, their CIs’ life cycle, and roles', async () => {
    const [open, secret] = ciids;
    const { audit } = await audited(
      [
        [{ type: 'RoleDefined', id: 'ops', definition: { permissions: [] } }],
        [set('top', open, 1), set('bottom', secret, 2)],
        [{ type: 'CiArchived', ci: secret }],
        [{ type: 'CiArchived', ci: open }],
      ],
      secret,
    );
    assert.deepEqual([...finish(audit.changesets(reader, { from: 1, to: 5 }))], [4, 2]);
    assert.deepEqual([...finish(audit.changesets(admin, { from: 1, to: 5 }))], [5, 4, 2, 1]);
    assert.equal(audit.headerOf(ciid(4))?.position, 4);
  });

  it('does not give a hidden changeset away by a CI that it created', async () => {
    const created = (ci) => ({ type: 'CiCreated', ci });
    const [open, secret, empty] = ciids;
    const history = [
      [created(secret), set('bottom', secret, 1), created(empty)],
      [created(open), set('top', open, 1)],
    ];
    const { audit } = await audited(history, undefined);
    const counts = (viewer) => [1, 2].map((position) => finish(audit.count(position, viewer)));
    assert.deepEqual(counts(reader), [0, 2]);
    assert.deepEqual(counts(admin), [3, 2]);
  });

  it('counts a large changeset for each viewer, also after a purge', async () => {
    const events = Array.from({ length: 9000 }, (_, n) => set(layers[n % 3], ciid(n + 1), n));
    const { audit } = await audited([events, []], ciid(1));
    assert.equal(finish(audit.count(1, admin)), 8999);
    assert.equal(finish(audit.count(1, reader)), 2999);
    const values = [...audit.views(1, reader, 8993)].map(({ value }) => value);
    assert.deepEqual(values, [8994, 8997]);
  });
});
