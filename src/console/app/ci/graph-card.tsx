import { useEffect, useRef } from 'preact/hooks';
import { go, params, setParams } from '../core/address.js';
import { list, path } from '../core/api.js';
import { lens, lensKey } from '../core/estate.js';
import { count, shortId } from '../core/format.js';
import { useLoad } from '../core/hooks.js';
import type { Ci, Direction } from '../core/types.js';
import { theme } from '../shell/theme.js';
import { Card, More, Segments } from '../ui/parts.js';
import { Await, Empty } from '../ui/states.js';
import type { Graph, drawGraph } from './draw-graph.js';
import { wordingOf } from './relations.js';

interface Reached {
  readonly ciid: string;
  readonly name: string | null;
  readonly depth: number;
  readonly path: readonly string[];
  readonly via: readonly { readonly predicate: string; readonly direction: Direction }[];
}

/** @limit The console | CIs in a graph | {}, each by its shortest path */
const drawnAtMost = 300;

const modes = [
  ['both', 'Relations'],
  ['in', 'Impact'],
  ['out', 'Depends on'],
] as const;

export function GraphCard({ ci }: { ci: Ci }) {
  const direction = params.value.graph ?? 'both';
  const query = { direction, depth: direction === 'both' ? 1 : undefined, limit: drawnAtMost };
  const loaded = useLoad(
    (signal) =>
      Promise.all([
        list<Reached>(path('cis', ci.ciid, 'impact'), { ...lens.value, ...query }, signal),
        import('./draw-graph.js'),
      ]),
    [lensKey.value, query],
  );
  const choose = (graph: string) => setParams({ graph });
  return (
    <Card
      title="Graph"
      tools={<Segments label="What to draw" value={direction} options={modes} onChange={choose} />}
    >
      <Await of={loaded}>
        {([{ items, total }, { drawGraph }]) =>
          total === 0 ? (
            <Empty title="Nothing to draw">No relation leads that way in these layers.</Empty>
          ) : (
            <>
              <Canvas graph={graphOf(ci, items)} draw={drawGraph} />
              <More shown={items.length} total={total} />
            </>
          )
        }
      </Await>
    </Card>
  );
}

/** Each CI hangs on the last step of its shortest way from the start. */
function graphOf(ci: Ci, reached: readonly Reached[]): Graph {
  const nodes = reached.flatMap(({ ciid, name, path, via }) => {
    const [parent, step] = [path.at(-2), via.at(-1)];
    if (!parent || !step) return [];
    const wording = wordingOf(step.predicate, 'out');
    return { id: ciid, label: name ?? shortId(ciid), parent, wording, direction: step.direction };
  });
  return { root: { id: ci.ciid, label: ci.name ?? shortId(ci.ciid) }, nodes };
}

function Canvas({ graph, draw }: { graph: Graph; draw: typeof drawGraph }) {
  const element = useRef<HTMLDivElement>(null);
  const open = (ciid: string) => go(path('cis', ciid), { graph: params.value.graph });
  useEffect(
    () => (element.current ? draw(element.current, graph, open) : undefined),
    [JSON.stringify(graph), theme.value],
  );
  const label = `${graph.root.label} and ${count(graph.nodes.length, 'related CI')}`;
  return <div ref={element} class="graph" role="img" aria-label={label} />;
}
