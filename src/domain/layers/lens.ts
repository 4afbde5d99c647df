import type { Definitions } from '../definitions/definitions.js';
import type { Direction } from '../definitions/types.js';
import { type GeneratorPlan, type Stage, planOf } from '../generators/plan.js';
import { GeneratorFailure, type GeneratorInputs } from '../generators/program.js';
import { GeneratorRuns } from '../generators/runs.js';
import { compareIds, nameAttribute } from '../ids.js';
import { ensure } from '../maps.js';
import { type IndexedName, type Lookup, LookupIndex } from '../scan/lookup-index.js';
import type { MemoKey } from '../scan/memo-key.js';
import type { ValueTables } from '../scan/value-tables.js';
import { type Column, type Row, type Snapshot, allRows } from '../snapshot/snapshot.js';
import { unmasked } from '../values/compare.js';
import type { Value } from '../values/value.js';
import type { Work } from '../work.js';

export type AttributeReader = (row: Row) => Value | undefined;

/** What an entity view remembers for a lens. It changes no answer, only how soon it comes. */
export interface Memo {
  remember<T>(key: MemoKey, compute: (row: Row) => T): (row: Row) => T;
  /** Undefined if keeping an index up would cost more than it saves. */
  index(lens: Lens, names: readonly IndexedName[]): Work<Lookup> | undefined;
}

/** A snapshot seen through a layerset: merged, with its generators run. The one read path. */
export class Lens {
  readonly plan: GeneratorPlan;
  readonly runs: GeneratorRuns;
  private readonly layerSet: ReadonlySet<string>;
  private readonly readers = new Map<number, Map<string, AttributeReader>>();
  private readonly lookups = new Map<string, Lookup>();

  constructor(
    readonly snapshot: Snapshot,
    /** The first wins. */
    readonly layers: readonly string[],
    readonly definitions: Definitions = snapshot.definitions,
    readonly memo?: Memo,
    readonly tables?: ValueTables,
  ) {
    this.layerSet = new Set(layers);
    this.plan = planOf(definitions, layers);
    this.runs = new GeneratorRuns(this);
  }

  /** Reads one merged attribute. With `stage`, as that generator sees it. */
  reader(name: string, stage = this.plan.stages.length): AttributeReader {
    const ofStage = ensure(this.readers, stage, () => new Map<string, AttributeReader>());
    return ensure(ofStage, name, () => merged(this.columnsOf(name, stage)));
  }

  /** For a function that will be asked about most rows, as in a filter or a sort. */
  remember<T>(key: MemoKey, compute: (row: Row) => T): (row: Row) => T {
    return this.memo ? this.memo.remember(key, compute) : compute;
  }

  /** Whether any CI may have the attribute: a layer has a column for it, or a generator gives it. */
  knows(name: string): boolean {
    return (
      this.plan.byName.has(name) || this.layers.some((layer) => this.snapshot.column(layer, name))
    );
  }

  /** A reader for an attribute that will be asked about most rows. */
  scanReader(name: string): AttributeReader {
    return this.knows(name)
      ? this.remember({ kind: 'attribute', id: name }, this.reader(name))
      : this.reader(name);
  }

  /** The generator whose result is a layer's entry for the attribute, if one gives a result. */
  generatorIn(layer: string, name: string, row: Row): Stage | undefined {
    return this.plan.byName.get(name)?.findLast((stage) => {
      const result = stage.layer === layer ? this.runs.of(stage)(row) : undefined;
      return result !== undefined && !(result instanceof GeneratorFailure);
    });
  }

  name(row: Row): string | null {
    const name = this.reader(nameAttribute)(row);
    return typeof name === 'string' ? name : null;
  }

  /** The names under which the CI has a value. */
  attributeNames(row: Row, stage = this.plan.stages.length): string[] {
    const names = new Set<string>();
    for (const { layer, name } of this.snapshot.attributes(row)) {
      if (this.layerSet.has(layer)) names.add(name);
    }
    for (const name of this.plan.byName.keys()) names.add(name);
    return [...names].filter((name) => this.reader(name, stage)(row) !== undefined).sort();
  }

  /** What a template sees of a CI after all generators have run. */
  inputs(row: Row): GeneratorInputs {
    return this.runs.inputs(row, this.plan.stages.length);
  }

  includes(layer: string): boolean {
    return this.layerSet.has(layer);
  }

  /** Whether the layerset holds an attribute or a relation of the CI. */
  holds(row: Row): boolean {
    const holdsRelation = (direction: Direction) =>
      this.snapshot.relations(row, direction).some(({ layer }) => this.layerSet.has(layer));
    return (
      this.snapshot.holdsAttribute(row, this.layerSet) ||
      holdsRelation('out') ||
      holdsRelation('in')
    );
  }

  /** The CIs at the other end of the relations that no mask hides, in CIID order. */
  related(row: Row, direction: Direction, predicate: string): Row[] {
    const rows = this.relatedInAnyOrder(row, direction, predicate);
    return rows.length > 1 ? rows.sort(this.byCiid) : rows;
  }

  relatedInAnyOrder(row: Row, direction: Direction, predicate: string): Row[] {
    const { snapshot, layers } = this;
    const rows: Row[] = [];
    for (const { layer, other, link } of snapshot.relations(row, direction, predicate)) {
      if (link !== true || !this.layerSet.has(layer)) continue;
      const from = direction === 'out' ? row : other;
      const to = direction === 'out' ? other : row;
      const top = layers.find((each) => each === layer || snapshot.link(each, from, predicate, to));
      if (top === layer) rows.push(other);
    }
    return rows;
  }

  readonly byCiid = (a: Row, b: Row): number =>
    compareIds(this.snapshot.ciidOf(a), this.snapshot.ciidOf(b));

  /** Finds the CIs that may have given values under these names. */
  *index(names: readonly IndexedName[]): Work<Lookup> {
    const key = JSON.stringify(names);
    const lookup =
      this.lookups.get(key) ?? (yield* this.memo?.index(this, names) ?? this.buildIndex(names));
    this.lookups.set(key, lookup);
    return lookup;
  }

  private *buildIndex(names: readonly IndexedName[]): Work<Lookup> {
    const index = new LookupIndex(names);
    yield* index.add(this, allRows(this.snapshot.rowCount));
    return (values) => index.find(values);
  }

  /** Top first. A generator's result is an entry of its layer, and beats what that layer stores. */
  private columnsOf(name: string, stage: number): Column[] {
    const stages = (this.plan.byName.get(name) ?? [])
      .filter(({ index }) => index < stage)
      .reverse();
    const columns: Column[] = [];
    for (const layer of this.layers) {
      for (const generator of stages) {
        if (generator.layer !== layer) continue;
        const run = this.runs.of(generator);
        columns.push({
          get(row) {
            const result = run(row);
            return result instanceof GeneratorFailure ? undefined : result;
          },
        });
      }
      const stored = this.snapshot.column(layer, name);
      if (stored) columns.push(stored);
    }
    return columns;
  }
}

function merged(columns: readonly Column[]): AttributeReader {
  return (row) => {
    for (let index = 0; index < columns.length; index++) {
      const entry = (columns[index] as Column).get(row);
      if (entry !== undefined) return unmasked(entry);
    }
    return undefined;
  };
}
