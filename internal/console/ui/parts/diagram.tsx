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
import { useId, useState } from "react";
import type { Graph } from "../data/graph-layout.ts";
import { useLayout } from "../data/layouts.ts";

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

/** What is true of a vertex just now. It is apart from the graph, so that a change does not lay that out again. */
export interface Mark {
  tone: "good" | "bad" | "active";
  text?: string;
}

/** Fitting a wide graph shrinks it no further than this: it scrolls instead. */
const leastFit = 0.6;

export function Diagram({ graph, label, marks }: { graph: Graph; label: string; marks?: Map<string, Mark> }) {
  const laid = useLayout(graph);
  const [zoom, setZoom] = useState<number>();
  const [pointed, setPointed] = useState<string>();
  const arrow = useId();
  if (!laid) return <div className="diagram-view" />;
  const size = zoom
    ? { width: laid.width * zoom }
    : { width: "100%", minWidth: laid.width * leastFit, maxWidth: laid.width * 1.1 };

  return (
    <div className="diagram">
      <div className="diagram-view">
        <svg viewBox={`0 ${laid.top} ${laid.width} ${laid.height}`} style={size} aria-label={label}>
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
          {laid.vertices.map(({ id, kind, title, note, href, x, y, width, height }) => {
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
