import { useEffect, useRef } from 'preact/hooks';
import { go, params, setParams } from '../core/address.js';
import { list, path } from '../core/api.js';
import { lens, lensKey } from '../core/estate.js';
import { count } from '../core/format.js';
import { useLoad } from '../core/hooks.js';
import type { Ci } from '../core/types.js';
import { theme } from '../shell/theme.js';
import { Card, More, Segments } from '../ui/parts.js';
import { Await, Empty } from '../ui/states.js';
import type { Graph, drawGraph } from './draw-graph.js';
import { labelOf } from './fields.js';
import { ImpactList, type Reached } from './impact-list.js';
import { wordingOf } from './relations.js';

/** @limit The console | CIs in a graph | {}. The export of its list has them all. */
const drawnAtMost = 300;

const modes = [
  ['both', 'Relations'],
  ['in', 'Impact'],
  ['out', 'Depends on'],
] as const;

export function GraphCard({ ci }: { ci: Ci }) {
  const direction = params.value.graph ?? 'both';
  const query = { ...lens.value, direction, depth: direction === 'both' ? 1 : undefined };
  const loaded = useLoad(
    (signal) =>
      Promise.all([
        list<Reached>(
          path('cis', ci.ciid, 'impact'),
          { ...query, relations: true, limit: drawnAtMost },
          signal,
        ),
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
              <ImpactList ci={ci} reached={items} query={query} />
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
  const nodes = reached.flatMap((each) => {
    const [parent, step] = [each.path.at(-2), each.via.at(-1)];
    if (!parent || !step) return [];
    return { id: each.ciid, label: labelOf(each), parent, direction: step.direction };
  });
  const drawn = new Set([ci, ...reached].map(({ ciid }) => ciid));
  const edges = reached.flatMap(({ ciid, relations = [] }) =>
    relations
      .filter((other) => drawn.has(other.ciid))
      .map(({ predicate, direction, ciid: other }) => ({
        ...(direction === 'out' ? { from: ciid, to: other } : { from: other, to: ciid }),
        wording: wordingOf(predicate, 'out'),
      })),
  );
  return { root: { id: ci.ciid, label: labelOf(ci) }, nodes, edges };
}

function Canvas({ graph, draw }: { graph: Graph; draw: typeof drawGraph }) {
  const element = useRef<HTMLDivElement>(null);
  const open = (ciid: string) => go(path('cis', ciid), { graph: params.value.graph });
  useEffect(
    () => (element.current ? draw(element.current, graph, open) : undefined),
    [JSON.stringify(graph), theme.value],
  );
  const label = `${graph.root.label} and ${count(graph.nodes.length, 'related CI')}, with ${count(graph.edges.length, 'relation')}`;
  return <div ref={element} class="graph" role="img" aria-label={label} />;
}
