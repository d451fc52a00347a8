import type { Diagnostic } from "../../schema/diagnostic.ts";
import type { Dependency } from "../extract/extract.ts";

/** The first place at which the module `from` names another. */
export interface Edge extends Dependency {
  from: string;
}

/** The problem, if the last of `path` leads back to a module on it. */
export function cycleThrough(path: Edge[]): Diagnostic | undefined {
  const last = path.at(-1);
  const start = path.findIndex(({ from }) => from === last?.module);
  if (!last || start === -1) return undefined;
  const { from, module, pos } = last;
  if (from === module) return { message: `${module} imports itself`, pos, hint: "import its own files by their paths" };
  const edges = path.slice(start);
  const hint = [
    ...edges.map((edge) => `${edge.pos.file}:${edge.pos.line}: ${edge.from} depends on ${edge.module}`),
    "remove one of these; an import counts even if it is only of a type, or of a topic to subscribe to",
    "for a type: move it to a folder outside any module, and import it by its path",
    "for a subscription: export the subscriber, and have the publisher pass it to callAsync instead",
    "for a call: move the calling verb to a new module, which may import both",
  ].join("\n  ");
  return {
    message: `the modules form a cycle: ${[...edges.map((edge) => edge.from), module].join(" -> ")}`,
    pos,
    hint,
  };
}
