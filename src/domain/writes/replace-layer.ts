import type { Event } from '../events.js';
import { compareIds } from '../ids.js';
import { ensure } from '../maps.js';
import {
  type Column,
  type Link,
  type Row,
  type Snapshot,
  attributeEvent,
  relationEvent,
  relationsFrom,
} from '../snapshot/snapshot.js';
import { sorted } from '../sorting.js';
import { sameEntry } from '../values/compare.js';
import type { Entry } from '../values/value.js';
import { type Work, forEach, mayPause } from '../work.js';
import type { Draft } from './draft.js';
import { type RemovalLimit, checkRemoval } from './mass-removal.js';

/** One CI's attributes. Two lists and not a map, which would take several times the memory. */
export interface CiEntries {
  /** Without repeats. */
  readonly names: readonly string[];
  readonly entries: readonly Entry[];
}

export interface LayerRelation {
  readonly from: string;
  readonly predicate: string;
  readonly to: string;
  readonly link: Link;
}

/** All that a layer is to hold. The caller has checked its ids, and that relations have both ends. */
export interface LayerContent {
  /** By CIID. An unknown one creates the CI. */
  readonly cis: ReadonlyMap<string, CiEntries>;
  /** Without repeats. */
  readonly relations: Iterable<LayerRelation>;
}

/** Emits the least events after which the layer holds the content and nothing else. */
export function* replaceLayer(
  draft: Draft,
  layer: string,
  content: LayerContent,
  maxRemoved?: RemovalLimit,
): Work<void> {
  draft.requireWritable(layer);
  const replacement = new Replacement(yield* draft.snapshot(), layer);
  yield* forEach(content.cis, ([ci, wanted]) => replacement.setAttributes(ci, wanted));
  yield* forEach(content.relations, (relation) => replacement.setRelation(relation));
  yield* replacement.removeTheRest();
  const { removed, total } = replacement;
  checkRemoval(draft, { layer, removed, total }, maxRemoved);
  draft.emit(replacement.events, true);
}

class Replacement {
  readonly events: Event[] = [];
  /** How many CIs the layer holds, and how many of them it loses. */
  total = 0;
  removed = 0;
  private readonly columns = new Map<string, Column>();
  private readonly layers: ReadonlySet<string>;
  /** By row: the wanted names, and how many of them the layer already holds. */
  private readonly names: (readonly string[] | undefined)[];
  private readonly heldNames: Int32Array;
  /** By source row: the wanted relations that the layer already holds. */
  private readonly heldRelations = new Map<Row, { predicate: string; other: Row }[]>();
  /** By row: 1 if a wanted relation starts there. */
  private readonly isSource: Uint8Array;

  constructor(
    private readonly snapshot: Snapshot,
    private readonly layer: string,
  ) {
    this.layers = new Set([layer]);
    this.names = new Array<undefined>(snapshot.rowCount).fill(undefined);
    this.heldNames = new Int32Array(snapshot.rowCount);
    this.isSource = new Uint8Array(snapshot.rowCount);
    for (const name of snapshot.attributeNames(layer)) {
      const column = snapshot.column(layer, name);
      if (column) this.columns.set(name, column);
    }
  }

  setAttributes(ci: string, { names, entries }: CiEntries): void {
    const row = this.snapshot.rowOf(ci);
    if (row === undefined && names.length === 0) this.events.push({ type: 'CiCreated', ci });
    let heldCount = 0;
    for (let index = 0; index < names.length; index++) {
      const name = names[index] as string;
      const held = row === undefined ? undefined : this.columns.get(name)?.get(row);
      if (held !== undefined) heldCount++;
      if (sameEntry(held, entries[index])) continue;
      this.events.push(attributeEvent(this.layer, ci, name, entries[index]));
    }
    if (row === undefined) return;
    this.names[row] = names;
    this.heldNames[row] = heldCount;
  }

  setRelation({ from, predicate, to, link }: LayerRelation): void {
    const { snapshot, layer } = this;
    const [source, other] = [snapshot.rowOf(from), snapshot.rowOf(to)];
    if (source !== undefined) this.isSource[source] = 1;
    if (source !== undefined && other !== undefined) {
      const held = snapshot.link(layer, source, predicate, other);
      if (held) ensure(this.heldRelations, source, () => []).push({ predicate, other });
      if (held === link) return;
    }
    this.events.push(relationEvent(layer, from, predicate, to, link));
  }

  *removeTheRest(): Work<void> {
    const removals: { readonly ci: string; readonly events: Event[] }[] = [];
    const kept = this.events.length;
    for (let row = 0; row < this.snapshot.rowCount; row++) {
      const hasAttributes = this.columns.size > 0 && this.snapshot.holdsAttribute(row, this.layers);
      if (hasAttributes) this.removeAttributes(row);
      const hasRelations = this.removeRelations(row);
      if (hasAttributes || hasRelations) this.count(row, hasAttributes);
      if (this.events.length > kept)
        removals.push({ ci: this.snapshot.ciidOf(row), events: this.events.splice(kept) });
      if (mayPause(row)) yield;
    }
    // The order of rows would tell when other layers first wrote these CIs.
    yield* forEach(yield* sorted(removals, (a, b) => compareIds(a.ci, b.ci)), ({ events }) => {
      for (const event of events) this.events.push(event);
    });
  }

  /** A CI is lost with its last attribute. One that has only relations here, with the last of those. */
  private count(row: Row, hasAttributes: boolean): void {
    this.total++;
    if (!this.names[row]?.length && (hasAttributes || !this.isSource[row])) this.removed++;
  }

  private removeAttributes(row: Row): void {
    const { snapshot, layer } = this;
    const held = snapshot.attributes(row).filter((each) => each.layer === layer);
    // Counting spares the usual CI, which loses nothing, a comparison of names.
    if (held.length === this.heldNames[row]) return;
    const wanted = new Set(this.names[row]);
    for (const { name } of held) {
      if (wanted.has(name)) continue;
      this.events.push(attributeEvent(layer, snapshot.ciidOf(row), name, undefined));
    }
  }

  /** Tells whether the layer has any from this CI. */
  private removeRelations(row: Row): boolean {
    const { snapshot, layer } = this;
    const held = snapshot.relations(row, 'out').filter((each) => each.layer === layer);
    const staying = this.heldRelations.get(row);
    if (held.length === (staying?.length ?? 0)) return held.length > 0;
    const wanted = new Set(staying?.map(({ predicate, other }) => `${predicate} ${other}`));
    for (const { predicate, other } of relationsFrom(snapshot, row, layer)) {
      if (wanted.has(`${predicate} ${other}`)) continue;
      const [from, to] = [snapshot.ciidOf(row), snapshot.ciidOf(other)];
      this.events.push(relationEvent(layer, from, predicate, to, undefined));
    }
    return true;
  }
}
