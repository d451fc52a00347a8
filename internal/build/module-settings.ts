import { uniteHeaders } from "../../schema/call-context.ts";
import type { Diagnostic, Position } from "../../schema/diagnostic.ts";
import { declsOf, type Module } from "../../schema/model.ts";
import { didYouMean } from "../../schema/suggest.ts";
import type { ModuleSource } from "../project/module-source.ts";

/** Unites the headers of the realm and the module with those of each verb and agent. */
export function withCallContext(module: Module, { callContext = {} }: ModuleSource): Module {
  const decls = module.decls.map((decl) =>
    decl.kind === "verb" || decl.kind === "agent" ? { ...decl, ...uniteHeaders(decl, callContext) } : decl,
  );
  return { ...module, decls };
}

/** The `[agents.NAME]` tables that name no agent. */
export function unknownAgents(module: Module, { agents = {} }: ModuleSource, pos: Position): Diagnostic[] {
  const names = declsOf(module, "agent").map(({ name }) => name);
  return Object.keys(agents)
    .filter((name) => !names.includes(name))
    .map((name) => ({
      message: `[agents.${name}]: ${module.name} has no agent ${name}`,
      pos,
      hint: didYouMean(name, names) ?? "name a class that has @agent() above it",
    }));
}
