import type { Actor } from '../actor.js';
import type { Definitions } from '../definitions/definitions.js';
import { type Event, isDefinitionEvent } from '../events.js';
import { configLayer } from '../ids.js';
import { readableLayers, requireLayers } from '../layers/layerset.js';
import { Lens } from '../layers/lens.js';
import { limits, requireWithin } from '../limits.js';
import { ensure } from '../maps.js';
import { quote, refuse } from '../refusal.js';
import { netEvents } from '../snapshot/net.js';
import type { Snapshot } from '../snapshot/snapshot.js';
import type { Work } from '../work.js';
import { LabelledMessages } from './labelled-messages.js';

/** Something that a writer should know, though the write went through. */
export interface Warning {
  readonly code: string;
  readonly message: string;
  readonly [detail: string]: unknown;
}

export interface DraftSetting {
  readonly actor: Actor;
  readonly base: Snapshot;
  /** What the changeset will have, if it comes to one. */
  readonly id: string;
  readonly position: number;
  readonly time: number;
  readonly dryRun?: boolean;
  /** Refuses a data ID that is blank or looks like another, in place of warning of it. */
  readonly strictIds?: boolean;
  readonly lensOf?: (snapshot: Snapshot, layers: readonly string[]) => Lens;
}

/** One changeset in the making. A decision reads from it, and emits events into it. */
export class Draft {
  readonly actor: Actor;
  readonly base: Snapshot;
  /** With all that was emitted so far. */
  definitions: Definitions;
  /** Goes into the answer, but is never kept for a repeat of the request. For secrets. */
  shownOnce?: object;
  private events: readonly Event[] = [];
  private isNet = true;
  private overlaid: Snapshot;
  private overlaidCount = 0;
  private readonly lenses = new Map<string, Lens>();
  private readonly listed: Warning[] = [];
  private unlisted = 0;
  private lastLayers: readonly string[] = [];

  constructor(readonly setting: DraftSetting) {
    this.actor = setting.actor;
    this.base = this.overlaid = setting.base;
    this.definitions = setting.base.definitions;
  }

  /** How many events were emitted, whether or not they change anything. */
  get emitted(): number {
    return this.events.length;
  }

  get warnings(): Warning[] {
    const message = `${this.unlisted} more warnings are not listed.`;
    const { messages } = this;
    const listed = this.listed.map((warning) => {
      const label = typeof warning.ci === 'string' ? messages.labelOf(warning.ci) : undefined;
      return { ...warning, message: messages.text(warning.message), ...(label && { label }) };
    });
    return this.unlisted ? [...listed, { code: 'warnings.cut', message }] : listed;
  }

  /** It knows a new CI only if the decision has looked at its own outcome: an overlay is costly. */
  get messages(): LabelledMessages {
    return new LabelledMessages(() => {
      const layers = [
        ...new Set([...this.lastLayers, ...readableLayers(this.actor, this.definitions)]),
      ];
      return [...new Set([this.overlaid, this.base])].map((each) => new Lens(each, layers));
    });
  }

  /** With `isNet`, the caller vouches that each event changes something, and no two the same thing. */
  emit(events: readonly Event[], isNet = false): void {
    if (events.length === 0) return;
    requireWithin(
      this.events.length + events.length,
      limits.eventsInChangeset,
      'changes in one write',
    );
    this.isNet = isNet && this.events.length === 0;
    this.events = this.events.length === 0 ? events : this.events.concat(events);
    this.definitions = this.definitions.with(events.filter(isDefinitionEvent));
  }

  warn(warning: Warning): void {
    if (this.listed.length < limits.warnings) this.listed.push(warning);
    else this.unlisted++;
  }

  /** The state with all that was emitted so far. It is built only when asked for. */
  *snapshot(): Work<Snapshot> {
    const count = this.events.length;
    if (this.overlaidCount < count) {
      this.overlaid = yield* this.overlaid.with(this.events.slice(this.overlaidCount));
      this.overlaidCount = count;
      this.lenses.clear();
    }
    return this.overlaid;
  }

  /** That state through a layerset, which the actor must be able to read. */
  *lens(layers: readonly string[]): Work<Lens> {
    const checked = requireLayers(this.actor, layers, this.definitions);
    this.lastLayers = checked;
    const snapshot = yield* this.snapshot();
    return ensure(this.lenses, checked.join(), () => this.lensOver(snapshot, checked));
  }

  lensOver(snapshot: Snapshot, layers: readonly string[]): Lens {
    return this.setting.lensOf?.(snapshot, layers) ?? new Lens(snapshot, layers);
  }

  /** Call it before deciding: even a write that changes nothing tells what is there. */
  requireWritable(layer: string): void {
    requireLayers(this.actor, [layer], this.definitions);
    if (layer === configLayer) {
      const message = `The layer ${quote(layer)} is read-only. Change the definitions themselves.`;
      throw refuse('invalid', 'layer.read-only', 'layer', message);
    }
    this.actor.requireWrite(layer);
  }

  /** The least events that have the effect of all that was emitted. */
  *netEvents(): Work<readonly Event[]> {
    return this.isNet ? this.events : yield* netEvents(this.base, this.events);
  }
}
