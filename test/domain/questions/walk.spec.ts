import assert from 'node:assert/strict';
import { History } from '../../../projections/history/history.js';
import { TimelinePast } from '../../../projections/timeline/timeline-past.js';
import { Timeline } from '../../../projections/timeline/timeline.js';
import { Lens } from '../../../src/domain/layers/lens.js';
import { spansOf } from '../../../src/domain/questions/spans.js';
import { summaryOf } from '../../../src/domain/questions/summary.js';
import { trendOf } from '../../../src/domain/questions/trend.js';
import { finish } from '../../../src/domain/work.js';
import { Random } from '../../simulation/random.js';
import { append } from '../../support/histories.js';
import { ciid } from '../../support/server.js';

const layers = ['top', 'bottom'];
const hosts = 1200;
const definition = {
  attributes: [
    { identifier: 'os', name: 'os', type: 'text', required: true },
    { identifier: 'load', name: 'load', type: 'double', required: false },
  ],
  relations: [{ identifier: 'peer', predicate: 'p', direction: 'out', traitHints: ['host'] }],
};

function randomEvent(random) {
  const [layer, ci] = [random.pick(layers), ciid(random.between(1, hosts))];
  const link = { layer, from: ci, predicate: 'p', to: ciid(random.between(1, 3) + hosts) };
  const set = (name, value, on = ci) => ({ type: 'AttributeSet', layer, ci: on, name, value });
  return random.weighted([
    [20, set('os', random.pick(['aix', 'bsd', 'sun']))],
    [20, set('load', random.between(0, 500) + 0.1)],
    [1, set('os', random.pick(['aix', 'bsd']), link.to)],
    [4, { type: random.pick(['AttributeRemoved', 'AttributeMasked']), layer, ci, name: 'os' }],
    [8, { type: random.pick(['RelationAdded', 'RelationAdded', 'RelationRemoved']), ...link }],
  ]);
}

// The simulation's estates fit one page of a column, and its trends one word of moments.
describe('A walk through several pages and blocks, in the file and in memory', () => {
  const timeline = new Timeline(undefined, new History(undefined, 200_000), 2 ** 32 - 3000);
  const lensAt = (position) => new Lens(timeline.at(position), layers);
  const time = () => ({ past: new TimelinePast(timeline), lensAt });
  const positions = Array.from({ length: 45 }, (_, index) => 2 + index);

  before(async () => {
    const random = new Random('walk');
    append(timeline, [{ type: 'TraitDefined', id: 'host', definition }]);
    for (const position of positions) {
      append(
        timeline,
        random.list(200, 200, () => randomEvent(random)),
      );
      if (position < 40) await timeline.archiver.settle();
    }
    assert.ok(timeline.facts.versions.base > 2 ** 32, 'much of it is in the file');
  });

  for (const filter of ['load > 100', "os = 'bsd' AND load < 300", "peer.os = 'aix'"]) {
    it(`finds what a scan of each position does, for ${filter}`, () => {
      const summaryAt = (question, position) => finish(summaryOf(lensAt(position), question));
      const load = ['load'];
      const question = {
        trait: 'host',
        filter,
        groupBy: ['os'],
        sum: load,
        min: load,
        distinct: load,
      };
      const trend = finish(trendOf(time(), question, positions.slice(3)));
      for (const [position, items] of trend) assert.deepEqual(items, summaryAt(question, position));
      assert.equal(trend.size, 42);

      const spans = finish(spansOf(time(), { trait: 'host', filter }, 3, timeline.head));
      for (const position of [3, 17, 35, timeline.head]) {
        const open = spans.filter(
          ({ since, until = Infinity }) => since <= position && position < until,
        );
        const passing = summaryAt({ trait: 'host', filter, groupBy: ['ciid'] }, position);
        assert.deepEqual(
          open.map(({ row }) => timeline.now().ciidOf(row)).sort(),
          passing.map(({ group }) => group.ciid),
        );
      }
      assert.ok(spans.length > 100);
    });
  }
});
