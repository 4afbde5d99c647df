import type { Direction } from '../../src/domain/definitions/types.js';
import { ensure } from '../../src/domain/maps.js';
import { detachedText } from '../../src/domain/memory.js';
import type { Row } from '../../src/domain/snapshot/snapshot.js';
import { IntTable, scramble } from '../history/int-table.js';

const [FIRST_CELL, FIRST_OUT, FIRST_IN] = [0, 1, 2];
const [FROM, TO, PREDICATE, NEXT_OUT, NEXT_IN, EDGE_CELL] = [0, 1, 2, 3, 4, 5];

export const edgeFields = { FROM, TO, PREDICATE, WIDTH: 6 } as const;

/** Every CI and every (from, predicate, to) that ever appeared. Whether one holds is a version. */
export class Graph {
  readonly ciids: string[] = [];
  readonly rows = new Map<string, Row>();
  /** The record of a row is `row + 1`. */
  readonly nodes = new IntTable(3);
  readonly edges = new IntTable(6);
  readonly predicates: string[] = [];
  readonly predicateNumbers = new Map<string, number>();
  /** Edges by a hash of their ends, so that finding one does not walk a hub's whole list. */
  slots: Int32Array = new Int32Array(256);

  ensureRow(ciid: string): Row {
    let row = this.rows.get(ciid);
    if (row === undefined) {
      const own = detachedText(ciid);
      this.rows.set(own, (row = this.ciids.push(own) - 1));
      this.nodes.add();
    }
    return row;
  }

  firstCellOfRow(row: Row): number {
    return this.nodes.get(row + 1, FIRST_CELL);
  }

  setFirstCellOfRow(row: Row, cell: number): void {
    this.nodes.set(row + 1, FIRST_CELL, cell);
  }

  firstCellOfEdge(edge: number): number {
    return this.edges.get(edge, EDGE_CELL);
  }

  setFirstCellOfEdge(edge: number, cell: number): void {
    this.edges.set(edge, EDGE_CELL, cell);
  }

  firstEdge(row: Row, direction: Direction): number {
    return this.nodes.get(row + 1, direction === 'out' ? FIRST_OUT : FIRST_IN);
  }

  nextEdge(edge: number, direction: Direction): number {
    return this.edges.get(edge, direction === 'out' ? NEXT_OUT : NEXT_IN);
  }

  *edgesOf(row: Row): Iterable<number> {
    for (const direction of ['out', 'in'] as const) {
      for (let edge = this.firstEdge(row, direction); edge; edge = this.nextEdge(edge, direction))
        yield edge;
    }
  }

  from(edge: number): Row {
    return this.edges.get(edge, FROM);
  }

  to(edge: number): Row {
    return this.edges.get(edge, TO);
  }

  predicateNumber(edge: number): number {
    return this.edges.get(edge, PREDICATE);
  }

  predicate(edge: number): string {
    return this.predicates[this.predicateNumber(edge)] as string;
  }

  /** 0 if there never was such a relation. */
  findEdge(from: Row, predicate: string, to: Row): number {
    const number = this.predicateNumbers.get(predicate);
    return number === undefined ? 0 : (this.slots[this.slotOf(from, number, to)] as number);
  }

  ensureEdge(from: Row, predicate: string, to: Row): number {
    const number = ensure(
      this.predicateNumbers,
      predicate,
      () => this.predicates.push(predicate) - 1,
    );
    const slot = this.slotOf(from, number, to);
    const known = this.slots[slot];
    if (known) return known;
    const { edges, nodes } = this;
    const edge = edges.add();
    edges.set(edge, FROM, from);
    edges.set(edge, TO, to);
    edges.set(edge, PREDICATE, number);
    edges.set(edge, NEXT_OUT, this.firstEdge(from, 'out'));
    edges.set(edge, NEXT_IN, this.firstEdge(to, 'in'));
    nodes.set(from + 1, FIRST_OUT, edge);
    nodes.set(to + 1, FIRST_IN, edge);
    this.slots[slot] = edge;
    if (edges.count * 2 > this.slots.length) this.rehash();
    return edge;
  }

  private slotOf(from: Row, predicate: number, to: Row): number {
    const mask = this.slots.length - 1;
    for (
      let slot = scramble(scramble(scramble(from) + predicate) + to) & mask;
      ;
      slot = (slot + 1) & mask
    ) {
      const edge = this.slots[slot] as number;
      if (!edge) return slot;
      if (
        this.from(edge) === from &&
        this.to(edge) === to &&
        this.predicateNumber(edge) === predicate
      )
        return slot;
    }
  }

  private rehash(): void {
    this.slots = new Int32Array(this.slots.length * 2);
    for (let edge = 1; edge < this.edges.count; edge++) {
      this.slots[this.slotOf(this.from(edge), this.predicateNumber(edge), this.to(edge))] = edge;
    }
  }
}
