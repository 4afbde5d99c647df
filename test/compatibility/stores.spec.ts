import assert from 'node:assert/strict';
import { cpSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { definitionKinds } from '../../src/domain/definitions/kinds.js';
import type { DefinitionEvent, Event } from '../../src/domain/events.js';
import { isRecord, parseJson } from '../../src/domain/json.js';
import { isArrayValue, typeOf, valueTypes } from '../../src/domain/values/value.js';
import { restore } from '../../src/log/backup/restore.js';
import { readAll, withLog } from '../log/samples.js';
import { scratchFolder } from '../support/scratch.js';
import { startServer } from '../support/server.js';
import { releases, storesFolder } from './held.js';
import { gone, web } from './sample-history.js';

/** The type checker refuses this while it lacks a type of the code's. */
const dataEvents: Record<Exclude<Event, DefinitionEvent>['type'], true> = {
  AttributeSet: true,
  AttributeRemoved: true,
  AttributeMasked: true,
  RelationAdded: true,
  RelationRemoved: true,
  RelationMasked: true,
  CiCreated: true,
  CiArchived: true,
  CiDeleted: true,
  CiRestored: true,
  CiPurged: true,
  SourceRan: true,
  RecordMatched: true,
  CiMerged: true,
  CiUnmerged: true,
  DuplicatesDismissed: true,
};

function copyOf(release) {
  const data = scratchFolder();
  cpSync(join(storesFolder, release, 'data'), data, { recursive: true });
  return data;
}

/** Leaves out the fields that were added since an answer was held. */
function asHeld(given, held) {
  if (Array.isArray(given) && Array.isArray(held))
    return given.map((each, at) => asHeld(each, held[at]));
  if (!isRecord(given) || !isRecord(held)) return given;
  return Object.fromEntries(Object.keys(held).map((key) => [key, asHeld(given[key], held[key])]));
}

describe('The stores of all releases', () => {
  let api;
  afterEach(() => api?.close());

  it('hold every type of event, definition and value between them', async () => {
    const held = new Set();
    for (const release of releases()) {
      const changesets = await withLog({ data: copyOf(release) }, readAll);
      for (const { type, value } of changesets.flatMap(({ events }) => events)) {
        held.add(type.toLowerCase());
        if (value !== undefined) held.add(typeOf(value) + (isArrayValue(value) ? '[]' : ''));
      }
    }
    const wanted = [
      ...Object.keys(dataEvents),
      ...definitionKinds.flatMap((kind) => [`${kind}Defined`, `${kind}Removed`]),
      ...valueTypes.flatMap((type) => [type, `${type}[]`]),
    ];
    const missing = wanted.filter((type) => !held.has(type.toLowerCase()));
    assert.deepEqual(missing, [], `No store has ${missing.join()}. See docs/internals/testing.md.`);
  });

  const ways = {
    'as it was left': copyOf,
    'without its checkpoint'(release) {
      const data = copyOf(release);
      rmSync(join(data, 'timeline.checkpoint'));
      return data;
    },
    async 'from its backup'(release) {
      const data = scratchFolder();
      await restore({ data }, join(storesFolder, release, 'store.backup'));
      return data;
    },
  };

  for (const release of releases()) {
    const read = (name) => readFileSync(join(storesFolder, release, name), 'utf8');
    for (const [way, prepare] of Object.entries(ways)) {
      it(`${release} gives its answers ${way}, and takes writes`, async () => {
        api = await startServer({ data: await prepare(release) });
        for (const [path, held] of Object.entries(parseJson(read('answers.json'))))
          assert.deepEqual({ [path]: asHeld(await api.get(path), held) }, { [path]: held });
        await api.refused(404, 'GET', `cis/${gone}?layers=discovery&at=2`);
        const reader = api.as(read('sample-token.txt'));
        assert.equal((await reader.get(`cis/${web}?layers=discovery`)).name, 'Web');

        await api.set('manual', { [web]: { __name: 'Renamed' } });
        api = await api.restart();
        assert.equal((await api.get(`cis/${web}?layers=manual`)).name, 'Renamed');
      });
    }
  }
});
