// Writes the store that later releases must keep opening: `npm run hold:store`.
import { copyFileSync, existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stringifyJson } from '../../src/domain/json.js';
import { backup } from '../../src/log/backup/backup.js';
import { version } from '../../src/platform/package-info.js';
import { MemoryBudget } from '../../src/platform/memory-budget.js';
import { ciid, startServer } from '../support/server.js';
import { storesFolder } from './held.js';
import { db, layers, old, sampleModel, site, web, writeSampleHistory } from './sample-history.js';

const folder = join(storesFolder, version);
if (existsSync(folder)) {
  console.error(
    `${folder} exists. The store of a release is never replaced: raise the version first.`,
  );
  process.exit(1);
}

// So that the history file has something in it.
const memory = new MemoryBudget(undefined, 4096);
let api = await startServer({ memory, checkpointEvents: 1, webhookAllow: '127.0.0.1' });
const receiver = `${api.url}/health`;
const token = await writeSampleHistory(api, receiver);
const positions = (await api.get('changesets')).items.map(({ position }) => position);
const [head] = positions;
// The checkpoint is written here, and what follows is its tail.
api = await api.restart({ checkpointEvents: Infinity, memory: undefined });
// Large enough to be stored in chunks.
const crowd = Array.from({ length: 600 }, (_, n) => [
  ciid(1000 + n),
  Object.fromEntries(Array.from({ length: 20 }, (_, k) => [`port${k}`, (n + k) % 7])),
]);
await api.set('host', Object.fromEntries(crowd));

const paths = [
  'changesets',
  ...positions.map((position) => `changesets/${position}/events`),
  ...[2, 6, 9, 12, head].map((at) => `entities/host?${layers}&at=${at}`),
  ...[web, db, site, old].map((ci) => `cis/${ci}?${layers}`),
  `cis/${db}/history`,
  `cis?layers=host&filter=port19=3&limit=100`,
  `diff?${layers}&from=2&to=${head}`,
  ...[...Object.keys(sampleModel(receiver)), 'tokens'].filter((kind) => kind !== 'traits'),
  'traits/host',
  'sources/facts/runs',
  ...['objects', 'object-types', 'object-type-groups', 'cmdb-statuses'],
];
const answers = {};
for (const path of paths) answers[path] = await api.get(path);
await api.close();

const { data } = api.options;
mkdirSync(join(folder, 'data'), { recursive: true });
for (const name of readdirSync(data).filter((name) => /\.(db|checkpoint)$/.test(name)))
  copyFileSync(join(data, name), join(folder, 'data', name));
await backup({ data }, join(folder, 'store.backup'));
const lines = Object.entries(answers).map((pair) =>
  pair.map((part) => stringifyJson(part)).join(': '),
);
writeFileSync(join(folder, 'answers.json'), `{\n${lines.join(',\n')}\n}\n`);
writeFileSync(join(folder, 'sample-token.txt'), token);
