import { routesOf } from "../../../../schema/http/routes.ts";
import { type Module, type Ref, refKey } from "../../../../schema/model.ts";
import { callablesOf, calledDecl } from "../../../../schema/walk.ts";
import type { Edge, Graph, Vertex } from "./graph-layout.ts";
import { declHref, href } from "./place.ts";
import { counted } from "./wording.ts";

/** With more than this, the ingress's edges would hide all the others. */
const maxIngressEdges = 8;

/** Modules, and what joins them: calls, topics, machines, agents and other realms. */
export function systemGraph(modules: Module[]): Graph {
  const vertices = new Map<string, Vertex>();
  const edges = new Map<string, Edge>();
  const add = (vertex: Vertex): string => {
    vertices.set(vertex.id, vertex);
    return vertex.id;
  };
  const join = (from: string, to: string, style: Edge["style"]): void => {
    if (from !== to && !edges.has(`${from} ${to}`)) edges.set(`${from} ${to}`, { from, to, style });
  };
  const topicId = (ref: Ref): string => `topic ${refKey(ref)}`;
  const callee = (ref: Ref): string => {
    const { module, realm } = ref;
    if (realm === undefined) return ref.name.includes(".") ? `agent ${refKey(calledDecl(ref))}` : module;
    const id = `${module}@${realm}`;
    return add({ id, kind: "realm", title: module, note: `realm ${realm}`, href: href(["modules", id]) });
  };

  const routed = modules.map((module) => ({ module, routes: routesOf(module) }));
  for (const { module, routes } of routed) {
    const { name: id, decls } = module;
    const verbs = counted(decls.filter(({ kind }) => kind === "verb").length, "verb");
    const note = routes.length > 0 ? `${verbs} · ${counted(routes.length, "route")}` : verbs;
    add({ id, kind: "module", title: id, note, href: href(["modules", id]) });

    for (const decl of decls) {
      const ref = { module: id, name: decl.name };
      const name = refKey(ref);
      let caller = id;
      if (decl.kind === "topic") {
        const note = `topic · ${counted(decl.partitions, "partition")}`;
        join(id, add({ id: topicId(ref), kind: "topic", title: decl.name, note, href: declHref(ref) }), "event");
      } else if (decl.kind === "subscription") {
        join(topicId(decl.topic), id, "event");
      } else if (decl.kind === "fsm") {
        const link = href(["machines", name]);
        join(id, add({ id: `fsm ${name}`, kind: "fsm", title: decl.name, note: "state machine", href: link }), "owns");
      } else if (decl.kind === "agent") {
        const note = `agent · ${counted(decl.methods.length, "method")}`;
        caller = add({ id: `agent ${name}`, kind: "agent", title: decl.name, note, href: href(["agents", name]) });
        join(id, caller, "owns");
      }
      for (const call of callablesOf(decl).flatMap(({ calls = [] }) => calls)) {
        const to = callee(call);
        if (to !== id) join(caller, to, "call");
      }
    }
  }

  const entries = routed.filter(({ routes }) => routes.length > 0);
  if (entries.length > 0 && entries.length <= maxIngressEdges) {
    const note = counted(entries.flatMap(({ routes }) => routes).length, "route");
    const ingress = add({ id: "HTTP ingress", kind: "ingress", title: "HTTP", note, href: href(["call"]) });
    for (const { module } of entries) join(ingress, module.name, "call");
  }
  const drawable = [...edges.values()].filter(({ from, to }) => vertices.has(from) && vertices.has(to));
  return { vertices: [...vertices.values()], edges: drawable };
}
