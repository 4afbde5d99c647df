import { availableParallelism } from 'node:os';
import { tableHead } from './support/measure.js';
import { Setting } from './support/setting.js';
import { addresses } from './works/addresses.js';
import { cluster } from './works/cluster.js';
import { consolePages } from './works/console.js';
import { growth, shapes } from './works/growth.js';
import { history } from './works/history.js';
import { imports } from './works/imports.js';
import { ingest } from './works/ingest.js';
import { graphql, grids } from './works/interfaces.js';
import { generators, pages, streams } from './works/lists.js';
import { historyFiles, longHistory } from './works/long-history.js';
import { mongodb } from './works/mongodb.js';
import { quality } from './works/quality.js';
import { questions, questionsAtTenTimes, questionsUnderWrites } from './works/questions.js';
import { release } from './works/release.js';
import { lookups, writes } from './works/small-requests.js';
import { sources } from './works/sources.js';
import { subscribers } from './works/subscribers.js';

// Those that write to the reference estate come after those that compare its answers.
const usual = { pages, streams, generators, lookups, grids, graphql, subscribers, writes, ingest };
const works = {
  ...usual,
  imports,
  sources,
  questions,
  'questions-under-writes': questionsUnderWrites,
  'questions-at-ten-times': questionsAtTenTimes,
  history,
  addresses,
  quality,
  shapes,
  growth,
  release,
  'long-history': longHistory,
  'history-files': historyFiles,
  console: consolePages,
  mongodb,
  cluster,
};

const given = process.argv.slice(2);
const wanted =
  given.length === 0 ? Object.keys(usual) : given.includes('all') ? Object.keys(works) : given;
const unknown = wanted.find((name) => !Object.hasOwn(works, name));
if (unknown) {
  console.error(
    `There is no work "${unknown}". Choose from: all, ${Object.keys(works).join(', ')}.`,
  );
  process.exit(2);
}

const setting = new Setting();
console.log(`Node ${process.versions.node}, ${availableParallelism()} cores\n\n${tableHead}`);
for (const [name, work] of Object.entries(works)) if (wanted.includes(name)) await work(setting);
await setting.close();
