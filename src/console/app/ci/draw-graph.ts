import cytoscape from 'cytoscape';
import { compareTexts } from '../core/format.js';
import type { Direction } from '../core/types.js';

interface GraphNode {
  readonly id: string;
  readonly label: string;
}

export interface Graph {
  readonly root: GraphNode;
  /** A tree, parents first. `direction` is that of the relation as the parent sees it. */
  readonly nodes: readonly (GraphNode & {
    readonly parent: string;
    readonly direction: Direction;
  })[];
  /** Every relation between the nodes, be it a branch of the tree or not. */
  readonly edges: readonly {
    readonly from: string;
    readonly to: string;
    readonly wording: string;
  }[];
}

const columnWidth = 200;
const rowHeight = 34;
/** A large graph opens cut off and readable, and the user may zoom out from there. */
const openingZoom = { minZoom: 0.6, maxZoom: 1.1 };

/** Gives the function that removes the drawing. */
export function drawGraph(container: HTMLElement, graph: Graph, open: (id: string) => void) {
  const { root, nodes } = graph;
  const { places, rows } = layOut(graph);
  const columns = new Set([...places.values()].map(({ x }) => x)).size;
  const zoom = Math.min(1, container.clientWidth / (columns * columnWidth));
  container.style.height = `${Math.min(640, Math.max(160, rows * rowHeight * zoom + 60))}px`;
  const drawing = cytoscape({
    container,
    style: styleFor(container),
    layout: { name: 'preset', padding: 20 },
    ...openingZoom,
    boxSelectionEnabled: false,
    autounselectify: true,
    elements: [
      ...[root, ...nodes].map(({ id, label }) => ({
        data: { id, label, width: Math.min(150, 24 + label.length * 6.6) },
        position: places.get(id),
        classes: id === root.id ? 'root' : '',
      })),
      ...edgesOf(graph),
    ],
  });
  drawing.minZoom(0.05);
  drawing.maxZoom(3);
  drawing.on('tap', 'node', ({ target }: cytoscape.EventObjectNode) => open(target.id()));
  drawing.on('mouseover mouseout', 'node', ({ type }) => {
    container.style.cursor = type === 'mouseover' ? 'pointer' : '';
  });
  return () => drawing.destroy();
}

/** A branch of the tree runs from the parent. Any other relation is a curve beside the branches. */
function edgesOf({ nodes, edges }: Graph): cytoscape.ElementDefinition[] {
  const unjoined = new Map(nodes.map(({ id, parent }) => [id, parent]));
  return edges.map(({ from, to, wording }) => {
    if (unjoined.get(to) === from && unjoined.delete(to))
      return { data: { source: from, target: to, wording }, classes: 'out' };
    if (unjoined.get(from) === to && unjoined.delete(from))
      return { data: { source: to, target: from, wording }, classes: 'in' };
    return { data: { source: from, target: to, wording }, classes: 'out across' };
  });
}

/** What points at the root stands to its left, and what it points at to its right. */
function layOut({ root, nodes }: Graph) {
  const places = new Map<string, cytoscape.Position>([[root.id, { x: 0, y: 0 }]]);
  const childrenOf = (id: string) =>
    nodes.filter(({ parent }) => parent === id).sort((a, b) => compareTexts(a.label, b.label));
  const leaves = (id: string): number =>
    childrenOf(id).reduce((sum, child) => sum + leaves(child.id), 0) || 1;

  const place = (siblings: readonly GraphNode[], x: number, middle: number): number => {
    const rows = siblings.reduce((sum, { id }) => sum + leaves(id), 0);
    let top = middle - (rows * rowHeight) / 2;
    for (const { id } of siblings) {
      const height = leaves(id) * rowHeight;
      places.set(id, { x, y: top + height / 2 });
      place(childrenOf(id), x + Math.sign(x) * columnWidth, top + height / 2);
      top += height;
    }
    return rows;
  };
  const side = (wanted: Direction) => childrenOf(root.id).filter((n) => n.direction === wanted);
  const rows = Math.max(place(side('in'), -columnWidth, 0), place(side('out'), columnWidth, 0));
  return { places, rows };
}

function styleFor(container: HTMLElement): cytoscape.StylesheetJson {
  const page = getComputedStyle(container);
  const color = (name: string) => page.getPropertyValue(`--${name}`);
  return [
    {
      selector: 'node',
      style: {
        label: 'data(label)',
        shape: 'round-rectangle',
        width: 'data(width)',
        height: 24,
        color: color('text'),
        'font-size': 12,
        'font-family': page.fontFamily,
        'text-valign': 'center',
        'text-wrap': 'ellipsis',
        'text-max-width': '136px',
        'background-color': color('sunken'),
        'border-color': color('line-strong'),
        'border-width': 1,
      },
    },
    {
      selector: '.root',
      style: { color: color('on-accent'), 'background-color': color('accent'), 'border-width': 0 },
    },
    {
      selector: 'edge',
      style: {
        width: 1,
        color: color('muted'),
        'curve-style': 'round-taxi',
        'taxi-direction': 'horizontal',
        'taxi-turn': 18,
        'line-color': color('faint'),
        'source-arrow-color': color('faint'),
        'target-arrow-color': color('faint'),
        'arrow-scale': 0.8,
        'target-label': 'data(wording)',
        'target-text-offset': 44,
        'target-text-margin-y': -7,
        'font-size': 10,
        'font-family': page.fontFamily,
      },
    },
    {
      selector: '.across',
      style: {
        'curve-style': 'unbundled-bezier',
        'control-point-distances': 60,
        'line-style': 'dashed',
        'target-label': '',
        label: 'data(wording)',
        'text-background-color': color('surface'),
        'text-background-opacity': 1,
      },
    },
    { selector: '.out', style: { 'target-arrow-shape': 'triangle' } },
    { selector: '.in', style: { 'source-arrow-shape': 'triangle' } },
  ];
}
