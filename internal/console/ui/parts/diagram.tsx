import { Graph as Layout, layout } from "@dagrejs/dagre";
import {
  Bot,
  Box,
  Circle,
  CircleCheck,
  Globe,
  Landmark,
  Maximize,
  Minus,
  Play,
  Plus,
  Radio,
  Workflow,
} from "lucide-react";
import { useId, useMemo, useState } from "react";

const icons = {
  module: Box,
  topic: Radio,
  fsm: Workflow,
  agent: Bot,
  realm: Landmark,
  ingress: Globe,
  start: Play,
  state: Circle,
  end: CircleCheck,
};

export interface Vertex {
  id: string;
  kind: keyof typeof icons;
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

/** What is true of a vertex just now. It is apart from the graph, so that a change does not lay that out again. */
export interface Mark {
  tone: "good" | "bad" | "active";
  text?: string;
}

type Point = { x: number; y: number };

const height = 56;
/** Fitting a wide graph shrinks it no further than this: it scrolls instead. */
const leastFit = 0.6;

export function Diagram({ graph, label, marks }: { graph: Graph; label: string; marks?: Map<string, Mark> }) {
  const laid = useMemo(() => layOut(graph), [graph]);
  const [zoom, setZoom] = useState<number>();
  const [pointed, setPointed] = useState<string>();
  const arrow = useId();
  const size = zoom
    ? { width: laid.width * zoom }
    : { width: "100%", minWidth: laid.width * leastFit, maxWidth: laid.width * 1.1 };

  return (
    <div className="diagram">
      <div className="diagram-view">
        <svg viewBox={`0 0 ${laid.width} ${laid.height}`} style={size} aria-label={label}>
          <marker id={arrow} viewBox="0 0 8 8" refX="7" refY="4" markerWidth="6" markerHeight="6" orient="auto">
            <path d="M0 0 8 4 0 8z" fill="context-stroke" />
          </marker>
          {laid.edges.map(({ from, to, style, path }) => (
            <path
              key={`${from} ${to}`}
              d={path}
              className={`edge ${style} ${pointed === from || pointed === to ? "lit" : ""}`}
              markerEnd={style === "owns" ? undefined : `url(#${arrow})`}
            />
          ))}
          {laid.vertices.map(({ id, kind, title, note, href, x, y, width }) => {
            const Icon = icons[kind];
            const mark = marks?.get(id);
            return (
              <a
                key={id}
                href={href}
                className={`vertex kind-${kind} ${mark?.tone ?? ""}`}
                onPointerEnter={() => setPointed(id)}
                onPointerLeave={() => setPointed(undefined)}
                onFocus={() => setPointed(id)}
              >
                <g transform={`translate(${x - width / 2} ${y - height / 2})`}>
                  <rect className="frame" width={width} height={height} rx={kind === "topic" ? height / 2 : 12} />
                  <rect className="tile" x={11} y={12} width={32} height={32} rx={kind === "topic" ? 16 : 8} />
                  <Icon x={18} y={19} size={18} />
                  <text className="title" x={53} y={25}>
                    {title}
                  </text>
                  <text className="note" x={53} y={41}>
                    {note}
                  </text>
                  {mark?.text && (
                    <text className="mark" x={width - 8} y={-6} textAnchor="end">
                      {mark.text}
                    </text>
                  )}
                </g>
              </a>
            );
          })}
        </svg>
      </div>
      <div className="diagram-zoom">
        <button type="button" aria-label="Zoom in" onClick={() => setZoom(Math.min(3, (zoom ?? 1) * 1.3))}>
          <Plus />
        </button>
        <button type="button" aria-label="Zoom out" onClick={() => setZoom(Math.max(0.1, (zoom ?? 1) / 1.3))}>
          <Minus />
        </button>
        <button type="button" aria-label="Fit to width" onClick={() => setZoom(undefined)}>
          <Maximize />
        </button>
      </div>
    </div>
  );
}

function layOut({ vertices, edges }: Graph) {
  const graph = new Layout();
  graph.setGraph({ rankdir: "LR", nodesep: 26, ranksep: 52, marginx: 28, marginy: 28 });
  for (const { id, title, note } of vertices) {
    // Prefixed, because the library keeps them in plain objects and a module may be called "constructor".
    graph.setNode(`_${id}`, { height, width: 70 + Math.max(title.length * 8.2, note.length * 5.9, 50) });
  }
  for (const { from, to } of edges) graph.setEdge(`_${from}`, `_${to}`, {});
  layout(graph);
  const size: { width: number; height: number } = graph.graph();
  const boxOf = (id: string): Point & { width: number } => graph.node(`_${id}`);
  return {
    ...size,
    vertices: vertices.map((vertex) => ({ ...vertex, ...boxOf(vertex.id) })),
    edges: edges.map((edge) => {
      const [from, to] = [boxOf(edge.from), boxOf(edge.to)];
      const points: Point[] = graph.edge(`_${edge.from}`, `_${edge.to}`).points;
      if (from.x >= to.x) return { ...edge, path: rounded(points) };
      // The first and last bends only lead out of and into a box.
      const ends = [
        { x: from.x + from.width / 2, y: from.y },
        { x: to.x - to.width / 2 - 1, y: to.y },
      ] as const;
      return { ...edge, path: flowing([ends[0], ...points.slice(2, -2), ends[1]]) };
    }),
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
