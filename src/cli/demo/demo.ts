import { CommandBus } from '@nestjs/cqrs';
import { Actor } from '../../domain/actor.js';
import { readIngestDocument } from '../../domain/ingest/read-document.js';
import { allRows } from '../../domain/snapshot/snapshot.js';
import { finish } from '../../domain/work.js';
import { WriteChanges } from '../../features/changes/messages.js';
import { ChangeDefinitions } from '../../features/definitions/messages.js';
import { changeFrom, resources } from '../../features/definitions/resources.js';
import { Ingest } from '../../features/ingest/messages.js';
import { RunSource } from '../../features/sources/messages.js';
import { systemClock } from '../../platform/clock.js';
import type { Settings } from '../../platform/settings.js';
import { Reads } from '../../read/reads.js';
import type { Strata } from '../../server/running-node.js';
import { openStrata } from '../../server/strata.js';
import { Store } from '../../write/store.js';
import { demoFolder } from '../client/local-server.js';
import { Failure } from '../failure.js';
import { type Step, history, today } from './history.js';
import { demoLayers } from './model.js';

export { welcome } from './welcome.js';

const microsInDay = 86_400e6;

/** Opens the demo's store, and writes whatever of its history an earlier start has not. */
export async function openDemo(given: Partial<Settings>): Promise<Strata> {
  if (given.eventStoreUrl || given.mongoDbUrl) {
    throw new Failure(
      'The demo stays in its own data folder. Unset STRATA_EVENTSTORE_URL and STRATA_MONGODB_URL to run it.',
    );
  }
  let pretended: number | undefined;
  const clock = { now: () => pretended ?? systemClock.now() };
  const strata = await openStrata({ ...given, data: given.data ?? demoFolder, clock });
  try {
    const steps = history(new Date().getUTCFullYear());
    const start = (Math.floor(systemClock.now() / microsInDay) - today) * microsInDay;
    for (const step of steps.slice(await stepsTaken(strata, steps))) {
      pretended = start + Math.round(step.day * 86_400) * 1e6;
      await take(strata, step);
    }
    pretended = undefined;
    return strata;
  } catch (error) {
    await strata.close();
    throw error;
  }
}

async function stepsTaken({ app, settings }: Strata, steps: readonly Step[]): Promise<number> {
  const { log, timeline } = app.get(Store);
  for await (const { position, actor, message } of log.read(
    0,
    Math.min(timeline.head, steps.length),
  )) {
    const step = steps[position - 1];
    if (actor === step?.actor && message === step.message) continue;
    // What somebody has written since, or another release's demo, is left as it is.
    if (position > 1) return steps.length;
    throw new Failure(
      `The data folder ${settings.data} holds data that is not the demo's. Leave out --demo to serve it, or choose another folder with --data.`,
    );
  }
  return timeline.head;
}

function take({ app }: Strata, step: Step): Promise<unknown> {
  const bus = app.get(CommandBus);
  const write = { actor: new Actor(step.actor, 'all'), origin: 'rest', message: step.message };
  if ('model' in step) {
    const changes = resources.flatMap((resource) =>
      (step.model[resource.path] ?? []).map((entry) => changeFrom(resource, entry)),
    );
    return bus.execute(new ChangeDefinitions(write, changes));
  }
  if ('document' in step) {
    const document = finish(readIngestDocument(step.document()));
    const ingest = { ...write, origin: 'ingest', layers: demoLayers };
    return bus.execute(new Ingest(ingest, document, step.layer));
  }
  if ('source' in step) {
    const file = { name: '', bytes: Buffer.from(JSON.stringify(step.file())) };
    return bus.execute(new RunSource({ ...write, origin: 'source' }, step.source, [file]));
  }
  const lens = app.get(Reads).lens({ actor: write.actor, layers: demoLayers });
  const { snapshot } = lens;
  const ciids = new Map(
    Array.from(allRows(snapshot.rowCount), (row) => [lens.name(row), snapshot.ciidOf(row)]),
  );
  return bus.execute(
    new WriteChanges(
      write,
      step.edits((name) => ciids.get(name) ?? name),
      'manual',
    ),
  );
}
