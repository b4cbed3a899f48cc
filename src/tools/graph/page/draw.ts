import { graphlib, layout } from '@dagrejs/dagre';
import type { Graph } from '../graph.js';

const CHARACTER_WIDTH = 7.9;
const NODE_HEIGHT = 44;

function shape(parent: Element, name: string, attributes: Record<string, string | number>, text?: string): SVGElement {
  const element = parent.appendChild(document.createElementNS('http://www.w3.org/2000/svg', name));
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, String(value));
  if (text !== undefined) element.textContent = text;
  return element;
}

function shortened(text: string): string {
  return text.length > 40 ? `${text.slice(0, 39)}…` : text;
}

/** A line through the layout's points, with its corners rounded. */
function pathThrough(points: readonly { x: number; y: number }[]): string {
  const steps = points.map(({ x, y }, i) => {
    const next = points[i + 1];
    return i === 0 ? `M${x},${y}` : next ? `Q${x},${y} ${(x + next.x) / 2},${(y + next.y) / 2}` : `L${x},${y}`;
  });
  return steps.join(' ');
}

/** Lays a graph out from left to right, and draws it in place of what was there. */
export function draw(
  picture: Element,
  { nodes, edges }: Graph,
  selected: string | undefined,
  select: (id: string) => void,
): void {
  const graph = new graphlib.Graph({ multigraph: true });
  graph.setGraph({ rankdir: 'LR', nodesep: 18, ranksep: 36, marginx: 20, marginy: 20 });
  for (const { id, name, scope } of nodes) {
    graph.setNode(id, {
      width: 24 + CHARACTER_WIDTH * Math.max(shortened(name).length, scope.length * 0.85),
      height: NODE_HEIGHT,
    });
  }
  edges.forEach(({ from, to, via }, i) =>
    graph.setEdge(from, to, { width: 6.7 * shortened(via).length, height: 14, labelpos: 'c' }, String(i)),
  );
  if (nodes.length) layout(graph);

  picture.replaceChildren();
  picture.setAttribute('width', String(graph.graph().width ?? 0));
  picture.setAttribute('height', String(graph.graph().height ?? 0));
  const arrow = shape(picture, 'marker', {
    id: 'arrow',
    viewBox: '0 0 8 8',
    refX: 8,
    refY: 4,
    markerWidth: 7,
    markerHeight: 7,
    orient: 'auto',
  });
  shape(arrow, 'path', { d: 'M0,0 L8,4 L0,8 z' });

  edges.forEach(({ from, to, via }, i) => {
    const { points, x, y } = graph.edge(from, to, String(i));
    const group = shape(picture, 'g', { class: from === selected || to === selected ? 'edge selected' : 'edge' });
    shape(group, 'path', { d: pathThrough(points), 'marker-end': 'url(#arrow)' });
    shape(group, 'text', { x, y: y + 4 }, shortened(via));
  });
  for (const { id, name, scope, overlaid } of nodes) {
    const { x, y, width, height } = graph.node(id);
    const classes = ['node', overlaid && 'overlaid', id === selected && 'selected'].filter(Boolean).join(' ');
    const group = shape(picture, 'g', {
      class: classes,
      tabindex: 0,
      role: 'button',
      transform: `translate(${x},${y})`,
    });
    shape(group, 'title', {}, name);
    shape(group, 'rect', { x: -width / 2, y: -height / 2, width, height, rx: 6 });
    shape(group, 'text', { y: -3 }, shortened(name));
    shape(group, 'text', { y: 13, class: 'scope' }, scope);
    group.addEventListener('click', () => select(id));
    group.addEventListener('keydown', ({ key }) => key === 'Enter' && select(id));
  }
}
