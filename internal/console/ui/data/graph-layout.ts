import { Graph as Layout, layout } from "@dagrejs/dagre";

export interface Vertex {
  id: string;
  kind: "module" | "topic" | "fsm" | "agent" | "realm" | "ingress" | "start" | "state" | "end";
  title: string;
  note: string;
  href: string;
}

export interface Edge {
  from: string;
  to: string;
  style: "call" | "event" | "owns";
}

export interface Graph {
  vertices: Vertex[];
  edges: Edge[];
}

type Point = { x: number; y: number };

const vertexHeight = 56;
const margin = 24;

/** Places the vertices in columns from left to right, and gives each edge an SVG path. */
export function layOut({ vertices, edges }: Graph) {
  const graph = new Layout();
  graph.setGraph({ rankdir: "LR", nodesep: 24, edgesep: 16, ranksep: 60, marginx: margin });
  for (const { id, title, note } of vertices) {
    // Prefixed, because the library keeps them in plain objects and a module may be called "constructor".
    graph.setNode(`_${id}`, { height: vertexHeight, width: 68 + Math.max(title.length * 8.2, note.length * 5.7, 50) });
  }
  for (const { from, to } of edges) graph.setEdge(`_${from}`, `_${to}`, {});
  layout(graph);

  const boxOf = (id: string): Point & { width: number } => graph.node(`_${id}`);
  const columns = new Map<number, number>();
  for (const { x, width } of vertices.map(({ id }) => boxOf(id))) columns.set(x, Math.max(width, columns.get(x) ?? 0));
  const sides = ({ x, y }: Point): Point[] => [-0.5, 0.5].map((half) => ({ x: x + half * (columns.get(x) ?? 0), y }));

  const routes = edges.map((edge) => {
    const [from, to] = [boxOf(edge.from), boxOf(edge.to)];
    const points: Point[] = graph.edge(`_${edge.from}`, `_${edge.to}`).points;
    if (from.x >= to.x) return { ...edge, points, path: rounded(points) };
    // An edge passes each column level, and bends only between them, so it never runs behind a vertex.
    const passes = points.slice(1, -1).filter(({ x }) => columns.has(x));
    return { ...edge, points, path: flowing([from, ...passes, to].flatMap(sides).slice(1, -1)) };
  });
  const levels = [
    ...vertices.flatMap(({ id }) => [boxOf(id).y - vertexHeight / 2, boxOf(id).y + vertexHeight / 2]),
    ...routes.flatMap(({ points }) => points.map(({ y }) => y)),
  ];
  const top = levels.reduce((a, b) => Math.min(a, b)) - margin;
  const { width }: { width: number } = graph.graph();
  return {
    top,
    width,
    height: levels.reduce((a, b) => Math.max(a, b)) + margin - top,
    vertices: vertices.map((vertex) => {
      const { x, y } = boxOf(vertex.id);
      return { ...vertex, x, y, width: columns.get(x) ?? 0, height: vertexHeight };
    }),
    edges: routes.map(({ points: _, ...edge }) => edge),
  };
}

/** A curve that leaves and reaches each point level. */
function flowing(points: Point[]): string {
  const steps = points.map(({ x, y }, i) => {
    const last = points[i - 1];
    return last ? `C${(last.x + x) / 2} ${last.y} ${(last.x + x) / 2} ${y} ${x} ${y}` : `M${x} ${y}`;
  });
  return steps.join("");
}

function rounded(points: Point[]): string {
  const steps = points.map(({ x, y }, i) => {
    const next = points[i + 1];
    if (i === 0 || !next) return `${i === 0 ? "M" : "L"}${x} ${y}`;
    return `Q${x} ${y} ${(x + next.x) / 2} ${(y + next.y) / 2}`;
  });
  return steps.join("");
}
