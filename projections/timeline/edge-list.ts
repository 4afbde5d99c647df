import type { Direction } from '../../src/domain/definitions/types.js';
import type { Links } from '../../src/domain/snapshot/snapshot.js';
import { grown } from '../history/int-table.js';
import { type Graph, edgeFields } from './graph.js';

const { FROM, TO, PREDICATE, WIDTH } = edgeFields;
/** A walk does not pause. */
const stepsMax = 131_072;

/** Collects the edges of one predicate that some rows have ever had. */
export class EdgeList {
  edges: Int32Array = new Int32Array(256);
  count = 0;
  private readonly predicate: number;
  private readonly near: number;
  private readonly far: number;

  constructor(
    private readonly graph: Graph,
    private readonly direction: Direction,
    predicate: string,
  ) {
    this.predicate = graph.predicateNumbers.get(predicate) ?? -1;
    [this.near, this.far] = direction === 'out' ? [FROM, TO] : [TO, FROM];
  }

  /** Follows each row's list, at a cache miss an edge. Gives up where a scan of all edges is quicker. */
  walk(rows: Int32Array): boolean {
    const { graph, direction, predicate } = this;
    const budget = Math.min(stepsMax, 256 + (graph.edges.count >> 3));
    if (predicate < 0) return true;
    if (rows.length > budget) return false;
    for (let place = 0, steps = 0; place < rows.length; place++) {
      let edge = graph.firstEdge(rows[place] as number, direction);
      for (; edge !== 0; edge = graph.nextEdge(edge, direction)) {
        if (++steps > budget) return false;
        if (graph.predicateNumber(edge) !== predicate) continue;
        if (this.count === this.edges.length) this.edges = grown(this.edges, this.count * 4);
        this.edges[this.count++] = edge;
      }
      // The first rows tell how the rest will go.
      if (place === 16 && steps * rows.length > 32 * budget) return false;
    }
    return true;
  }

  /** For `scan`, which takes those of all rows. Gives the number of edges. */
  makeRoomForAll(): number {
    const { count } = this.graph.edges;
    this.edges = new Int32Array(count);
    return count;
  }

  scan(start: number, end: number): void {
    const { edges, predicate } = this;
    const { data } = this.graph.edges;
    let { count } = this;
    for (let edge = Math.max(1, start); edge < end; edge++)
      if (data[edge * WIDTH + PREDICATE] === predicate) edges[count++] = edge;
    this.count = count;
  }

  /** The ends of the edges that have a code. It reuses both arrays. */
  linksWith(codes: Int32Array, wanted: number): Links {
    const { edges, near, far } = this;
    const count = copyEnds(this.graph.edges.data, near, far, edges, codes, wanted);
    return { near: edges.subarray(0, count), far: codes.subarray(0, count) };
  }
}

function copyEnds(
  data: Int32Array,
  near: number,
  far: number,
  edges: Int32Array,
  codes: Int32Array,
  wanted: number,
): number {
  let count = 0;
  for (let place = 0; place < codes.length; place++) {
    if (codes[place] !== wanted) continue;
    const at = (edges[place] as number) * WIDTH;
    edges[count] = data[at + near] as number;
    codes[count++] = data[at + far] as number;
  }
  return count;
}
