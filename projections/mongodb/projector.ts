import { randomUUID } from 'node:crypto';
import type { Definitions } from '../../src/domain/definitions/definitions.js';
import type { Lens } from '../../src/domain/layers/lens.js';
import { ensure } from '../../src/domain/maps.js';
import { type Row, type Snapshot, allRows } from '../../src/domain/snapshot/snapshot.js';
import { forEach } from '../../src/domain/work.js';
import { cooperate } from '../../src/platform/cooperate.js';
import type { Timeline } from '../timeline/timeline.js';
import { type Target, fill, targetsAt, update } from './collections.js';
import { storeDefinitions } from './definitions.js';
import { format, indexesOf } from './layout.js';
import type { Checkpoint, MongoStore, Projected, StateDocument } from './store.js';

const buildingPrefix = 'strata.building.';

/** One node's turn at keeping MongoDB in line with the timeline. It ends with its first failure. */
export class Projector {
  private readonly owner = randomUUID();
  private state?: StateDocument;
  private stored?: { readonly definitions: Definitions; readonly digest: string };

  constructor(
    private readonly store: MongoStore,
    private readonly timeline: Timeline,
    private readonly signal: AbortSignal,
  ) {}

  /** From here on, no former projector can write the checkpoint. */
  async takeOver(): Promise<void> {
    const options = { upsert: true, returnDocument: 'after' } as const;
    const claim = { $set: { owner: this.owner } };
    this.state =
      (await this.store.state.findOneAndUpdate({ _id: 'state' }, claim, options)) ?? undefined;
  }

  /** Projects the newest position. The timeline must hold all that was written before `asOf`. */
  async step(asOf: Date): Promise<Checkpoint> {
    const snapshot = this.timeline.now();
    const existing = await this.store.collectionNames();
    await this.drop([...existing].filter((name) => name.startsWith(buildingPrefix)));
    const before = this.state?.checkpoint;
    const trusted = before && !this.state?.suspect && this.follows(before) ? before : undefined;
    const isSound = ({ projected: { name, fingerprint } }: Target) =>
      existing.has(name) &&
      trusted?.collections.some((each) => each.name === name && each.fingerprint === fingerprint);
    const targets = targetsAt(snapshot);
    const built = new Map<string, string>();
    for (const target of targets.filter((each) => !isSound(each))) {
      built.set(target.projected.name, await this.build(target));
    }
    if (trusted) await this.advance(targets.filter(isSound), trusted.position, snapshot);

    const collections = targets.map(({ projected }) => projected);
    const unpinned = (before?.collections ?? [])
      .map(({ name }) => name)
      .filter((name) => !collections.some((each) => each.name === name));
    const switches = built.size > 0 || unpinned.length > 0 || !trusted?.generation;
    if (switches) await this.switchOver(built, unpinned, collections);
    if (this.stored?.definitions !== snapshot.definitions || !existing.has('strata.definitions')) {
      const { definitions } = snapshot;
      this.signal.throwIfAborted();
      this.stored = { definitions, digest: await storeDefinitions(this.store, definitions) };
    }
    return this.save({
      format,
      position: snapshot.position,
      changeset: this.changesetAt(snapshot.position),
      asOf,
      generation: switches ? randomUUID() : trusted.generation,
      collections,
      definitions: this.stored.digest,
    });
  }

  /**
   * For after a failed step. A node that was frozen past its lease may have written beside the new
   * owner, and brought a deleted document back, so the new owner is told to rebuild.
   */
  async confess(): Promise<void> {
    const replaced = { _id: 'state', owner: { $ne: this.owner } } as const;
    await this.store.state.updateOne(replaced, { $set: { suspect: true } });
  }

  private follows(checkpoint: Checkpoint): boolean {
    return (
      checkpoint.format === format &&
      checkpoint.position <= this.timeline.head &&
      checkpoint.changeset === this.changesetAt(checkpoint.position)
    );
  }

  private changesetAt(position: number): string | null {
    return position === 0 ? null : this.timeline.positions.header(position).id;
  }

  /** Gives the name of a finished collection beside the one in use. */
  private async build({ entities }: Target): Promise<string> {
    this.signal.throwIfAborted();
    const collection = this.store.entities(buildingPrefix + randomUUID());
    // First, because indexing a full collection could outlast any timeout.
    await collection.createIndexes(indexesOf(entities.trait));
    await fill(collection, entities, allRows(entities.lens.snapshot.rowCount), this.signal);
    return collection.collectionName;
  }

  private async advance(targets: readonly Target[], from: number, { position }: Snapshot) {
    if (from === position) return;
    const touched = new Set<Row>();
    const rows = this.timeline.touchedRows(from, position);
    await cooperate(
      forEach(rows, (row) => touched.add(row)),
      this.signal,
    );
    const changed = new Map<Lens, Set<Row>>();
    for (const { projected, entities } of targets) {
      const { lens } = entities;
      const ofLens = ensure(changed, lens, () => lens.runs.withDependants(touched));
      await update(this.store.entities(projected.name), entities, ofLens, this.signal);
    }
  }

  /** The checkpoint disowns the collections first, so that a crash half way leaves none trusted. */
  private async switchOver(
    built: ReadonlyMap<string, string>,
    unpinned: readonly string[],
    wanted: readonly Projected[],
  ): Promise<void> {
    const before = this.state?.checkpoint;
    if (before) {
      const leaving = before.collections.filter(({ name }) => unpinned.includes(name));
      const collections = [...wanted, ...leaving].map((each) =>
        built.has(each.name) || leaving.includes(each) ? { ...each, fingerprint: null } : each,
      );
      await this.save({ ...before, generation: null, collections }, this.state?.suspect);
    }
    for (const [name, building] of built) {
      this.signal.throwIfAborted();
      await this.store.replace(name, building);
    }
    await this.drop(unpinned);
    this.stored = undefined;
  }

  private async drop(names: readonly string[]): Promise<void> {
    for (const name of names) {
      this.signal.throwIfAborted();
      await this.store.db.dropCollection(name);
    }
  }

  private async save(checkpoint: Checkpoint, clearsSuspicion = false): Promise<Checkpoint> {
    this.signal.throwIfAborted();
    // A restored database keeps its owner, but has lost what this step takes to be there.
    const before = this.state?.checkpoint;
    const unchanged = before && {
      'checkpoint.position': before.position,
      'checkpoint.generation': before.generation,
    };
    const state = await this.store.state.findOneAndUpdate(
      { _id: 'state', owner: this.owner, ...unchanged },
      { $set: { checkpoint, ...(clearsSuspicion && { suspect: false }) } },
      { returnDocument: 'after' },
    );
    if (!state)
      throw new Error('Another node has taken over the database, or it was dropped or restored.');
    this.state = state;
    return checkpoint;
  }
}
