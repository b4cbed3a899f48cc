// The data that every graph format, and the page in the browser, is made from.

/** One bean. Its `id` is its position, so that the same configuration always gives the same graph. */
export interface GraphNode {
  readonly id: string;
  readonly name: string;
  readonly kind: string;
  readonly scope: string;
  readonly types: readonly string[];
  /** Whether an overlay made or changed it. */
  readonly overlaid: boolean;
  /** What `topstitch explain` prints of it. */
  readonly explanation: string;
}

/** From a bean to one that it uses. */
export interface GraphEdge {
  readonly from: string;
  readonly to: string;
  readonly via: string;
}

/** Beans and their dependencies as plain data, from which every output format is written. */
export interface Graph {
  readonly nodes: readonly GraphNode[];
  readonly edges: readonly GraphEdge[];
}
