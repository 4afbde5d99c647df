import assert from 'node:assert/strict';
import { spansChart, summaryChart, trendChart } from '../../src/cli/question-tables.js';

const item = (os, count) => ({ group: { os }, count });
const day = (position) => ({ position, time: `2026-03-0${position}T00:00:00.000000Z` });

describe('The charts on a terminal', () => {
  it('give each group a bar in proportion', () => {
    const [rows] = summaryChart([item('aix', 4), item('bsd', 1), item(null, 0)]);
    assert.deepEqual(
      rows.map((row) => row[' ']),
      ['█'.repeat(24), '█'.repeat(6), ''],
    );
  });

  it('give each group of a trend a line, which is at 0 where the group is missing', () => {
    const points = [[], [item('aix', 3)], [item('aix', 7)]].map((groups, index) => ({
      ...day(index + 1),
      groups,
    }));
    assert.deepEqual(trendChart(points)[1], [{ os: 'aix', count: '▁▄█', 'first → last': '0 → 7' }]);
  });

  it('place spans in time', () => {
    const [rows] = spansChart([
      { ciid: 'a', since: day(1), until: day(4) },
      { ciid: 'b', since: day(9), until: null },
    ]);
    assert.deepEqual(
      rows.map((row) => row[' ']),
      ['█'.repeat(8).padEnd(24, '·'), '███'.padStart(24, '·')],
    );
  });
});
