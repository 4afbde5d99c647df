import { Injectable } from '@nestjs/common';
import { Audit, type Viewer } from '../../../projections/audit/audit.js';
import type { ChangesetHeader } from '../../domain/events.js';
import { asCiid } from '../../domain/ids.js';
import { readableLayers, requireLayers } from '../../domain/layers/layerset.js';
import { Refusal, quote, refuse } from '../../domain/refusal.js';
import { formatMicros } from '../../domain/time.js';
import type { Work } from '../../domain/work.js';
import { type Interruption, cooperate } from '../../platform/cooperate.js';
import type { Read } from '../../read/reads.js';
import { Store } from '../../write/store.js';
import type { ChangesetItem } from './messages.js';

export const isPosition = (text: string): boolean => /^\d{1,15}$/.test(text);

/** What the history routes share: who is asking, and which changeset they mean. */
@Injectable()
export class AuditReads {
  constructor(
    private readonly audit: Audit,
    private readonly store: Store,
  ) {}

  /** A layer that was removed can still be named, because its history stays. */
  viewer({ actor, layers }: Viewer): Viewer {
    if (!layers) return { actor };
    const { timeline } = this.store;
    for (const layer of layers) actor.requireRead(layer);
    const neverDefined = layers.filter(
      (layer) => !timeline.facts.definitionSlots.has(`layer ${layer}`),
    );
    requireLayers(actor, neverDefined, timeline.now().definitions);
    return { actor, layers };
  }

  /** The read with every readable layer, oldest first, if it names none. */
  withLayers<T extends Read>(read: T): T {
    const { definitions } = this.store.timeline.now();
    return { ...read, layers: read.layers ?? readableLayers(read.actor, definitions) };
  }

  /** One in which the caller may see nothing is refused just as one that does not exist. */
  async require(viewer: Viewer, changeset: string, signal?: Interruption): Promise<ChangesetItem> {
    const header = this.find(changeset);
    const item = header && (await cooperate(this.item(header.position, viewer), signal));
    if (item?.changes) return item;
    const detail = `There is no changeset ${changeset} with anything that you may see. GET /api/v1/changesets lists those that have.`;
    throw new Refusal('not-found', 'changeset.unknown', detail);
  }

  /** Like `require`, but one that purges have emptied is still there, without its message. */
  async requireEvenIfEmptied(
    viewer: Viewer,
    changeset: string,
    signal?: Interruption,
  ): Promise<ChangesetItem> {
    const header = this.find(changeset);
    if (!header) return this.require(viewer, changeset, signal);
    const item = await cooperate(this.item(header.position, viewer), signal);
    if (item.changes > 0) return item;
    const isEmptied = await cooperate(this.audit.lostToPurge(header.position, viewer), signal);
    return isEmptied ? { ...item, message: null } : this.require(viewer, changeset, signal);
  }

  *item(position: number, viewer: Viewer): Work<ChangesetItem> {
    const header = this.store.timeline.positions.header(position);
    const layers = (yield* this.audit.layers(position)).filter(
      (layer) => viewer.actor.mayRead(layer) && (viewer.layers?.includes(layer) ?? true),
    );
    const changes = yield* this.audit.count(position, viewer);
    return { ...header, time: formatMicros(header.time), changes, layers };
  }

  private find(changeset: string): ChangesetHeader | undefined {
    if (isPosition(changeset)) return this.audit.header(Number(changeset));
    const id = asCiid(changeset);
    if (id) return this.audit.headerOf(id);
    const message = `${quote(changeset)} is neither the position nor the id of a changeset.`;
    throw refuse('malformed', 'changeset.malformed', 'position', message);
  }
}
