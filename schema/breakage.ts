import { agentBreakages } from "./agent-breakage.ts";
import type { Decl, Verb, Visibility } from "./model.ts";
import { readable } from "./readable.ts";
import { type TypeIndex, UnresolvedType } from "./type-index.ts";

/** One version of a declaration, in its schema. */
export interface Side<D extends Decl = Decl> {
  decl: D;
  index: TypeIndex;
}

const reach: Record<Visibility, number> = { private: 0, export: 1, realm: 2 };

/** How a new version of a verb, topic or agent fails those who were built against the old one. */
export function breakages(old: Side, current: Side): string[] {
  const [was, is] = [old.decl, current.decl];
  if (was.kind !== "agent" && ((was.kind !== "verb" && was.kind !== "topic") || was.visibility === "private"))
    return [];
  const found: string[] = [];
  if ("visibility" in is && reach[is.visibility] < reach[was.visibility]) {
    found.push(`no longer exported${is.visibility === "export" ? " to other realms" : ""}`);
  }
  try {
    if (was.kind === "verb" && is.kind === "verb") {
      found.push(...verbBreakages({ ...old, decl: was }, { ...current, decl: is }));
    } else if (was.kind === "agent" && is.kind === "agent") {
      found.push(...agentBreakages({ ...old, decl: was }, { ...current, decl: is }));
    } else if (was.kind === "topic" && is.kind === "topic") {
      const reasons = readable({ ...current, type: is.event }, { ...old, type: was.event }, { path: "event" });
      found.push(...reasons.map((reason) => `subscribers cannot read new events: ${reason}`));
    }
  } catch (error) {
    if (!(error instanceof UnresolvedType)) throw error;
    found.push(error.message);
  }
  return found;
}

function verbBreakages(old: Side<Verb>, current: Side<Verb>): string[] {
  const compare = (overHttp: boolean): string[] => {
    const requests = readable(
      { ...old, type: old.decl.request },
      { ...current, type: current.decl.request },
      { path: "request", strict: current.decl.strict, http: overHttp ? "request" : undefined },
    );
    const responses = readable(
      { ...current, type: current.decl.response },
      { ...old, type: old.decl.response },
      { path: "response", http: overHttp ? "response" : undefined },
    );
    return [
      ...requests.map((reason) => `existing callers are refused: ${reason}`),
      ...responses.map((reason) => `existing callers cannot read the answer: ${reason}`),
    ];
  };
  return [...new Set([...compare(false), ...(old.decl.ingress && current.decl.ingress ? compare(true) : [])])];
}
