import type { Graph, GraphEdge } from '../graph.js';

/** No more than this is drawn at once. A larger picture is slow to lay out, and nobody can read it. */
const MOST = { nodes: 60, edges: 200 };

/** Whether a graph is small enough to draw all at once. */
export function fitsWhole({ nodes, edges }: Graph): boolean {
  return nodes.length <= MOST.nodes && edges.length <= MOST.edges;
}

/** A bean, the beans next to it, and then theirs if they all fit. `hidden` counts the direct ones that did not. */
export function neighbourhood({ nodes, edges }: Graph, id: string): Graph & { readonly hidden: number } {
  const beside = (ids: ReadonlySet<string>): Set<string> =>
    new Set([
      ...ids,
      ...edges.filter(({ from }) => ids.has(from)).map(({ to }) => to),
      ...edges.filter(({ to }) => ids.has(to)).map(({ from }) => from),
    ]);
  const near = beside(new Set([id]));
  const far = beside(near);
  const shown = far.size <= MOST.nodes ? far : new Set([...near].slice(0, MOST.nodes));
  const touches = ({ from, to }: GraphEdge): number => Number(from === id || to === id);
  const between = edges.filter(({ from, to }) => shown.has(from) && shown.has(to));
  return {
    nodes: nodes.filter((node) => shown.has(node.id)),
    edges: between.toSorted((a, b) => touches(b) - touches(a)).slice(0, MOST.edges),
    hidden: Math.max(0, near.size - shown.size),
  };
}
