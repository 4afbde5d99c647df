import type { Actor } from '../../src/domain/actor.js';
import { definitionIn, kindOf, mayReadDefinition } from '../../src/domain/definitions/kinds.js';
import type { Definition } from '../../src/domain/definitions/types.js';
import type { DefinitionEvent } from '../../src/domain/events.js';
import { configLayer } from '../../src/domain/ids.js';
import type { Row } from '../../src/domain/snapshot/snapshot.js';
import type { Facts } from '../timeline/facts.js';
import { isErased, recordedAt } from './recorded.js';

/** For whom history is shown. */
export interface Viewer {
  readonly actor: Actor;
  /**
   * Default: every layer that the actor may read, and the definitions. With layers named,
   * definitions show only if `__okconfig` is among them.
   */
  readonly layers?: readonly string[];
}

/** Decides which versions a viewer sees. */
export class Visibility {
  private readonly layers = new Map<string, boolean>();

  constructor(
    private readonly facts: Facts,
    private readonly viewer: Viewer,
  ) {}

  seesLayer(layer: string): boolean {
    let sees = this.layers.get(layer);
    if (sees === undefined) {
      const { actor, layers } = this.viewer;
      this.layers.set(layer, (sees = actor.mayRead(layer) && (layers?.includes(layer) ?? true)));
    }
    return sees;
  }

  sees(version: number): boolean {
    return this.isInSight(version) && !isErased(this.facts, version);
  }

  /** Whether only a purge keeps the viewer from seeing the version. */
  lostToPurge(version: number): boolean {
    return isErased(this.facts, version) && this.isInSight(version);
  }

  private isInSight(version: number): boolean {
    const { versions } = this.facts;
    const cell = versions.cellOf(version);
    const { kind, layer } = versions.columnOf(cell);
    if (kind === 'definition') return this.seesDefinition(version);
    return layer === '' ? this.seesCi(versions.keyOf(cell), version) : this.seesLayer(layer);
  }

  /**
   * A CI is seen through the layers that had written to it by then. Its creation comes before any
   * did, and goes by those that follow. One that always was empty is for managers.
   */
  private seesCi(row: Row, limit: number): boolean {
    const { versions } = this.facts;
    const { actor, layers } = this.viewer;
    let [isWritten, isWrittenEarlier, isSeenLater] = [false, false, false];
    for (const cell of this.facts.cellsOf(row)) {
      const isEarlier = versions.ofCell(cell, limit).version > 0;
      const isSeen = this.seesLayer(versions.columnOf(cell).layer);
      if (isEarlier && isSeen) return true;
      isWritten = true;
      isWrittenEarlier ||= isEarlier;
      isSeenLater ||= isSeen;
    }
    return isWritten ? isSeenLater && !isWrittenEarlier : actor.manages && !layers;
  }

  private seesDefinition(version: number): boolean {
    const { actor, layers } = this.viewer;
    if (layers && !layers.includes(configLayer)) return false;
    const recorded = recordedAt(this.facts, version);
    const event = recorded.event as DefinitionEvent;
    return [definitionIn(event), recorded.before as Definition | undefined].every(
      (definition) => !definition || mayReadDefinition(actor, kindOf(event), event.id, definition),
    );
  }
}
