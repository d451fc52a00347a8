import type { Log } from "../internal/base/log.ts";
import type { DeployResult } from "../internal/controller/controller.ts";
import { modulesOf } from "../internal/controller/fleet.ts";
import type { Node } from "../internal/node/node.ts";
import { declsOf, type Module } from "../schema/model.ts";

/** Tells the developer what is served: everything at first, and then what each deploy changes. */
export function announcer(node: Node, log: Log): (result: DeployResult) => void {
  let announced: string[] | undefined;
  return ({ started, removed }) => {
    const modules = modulesOf(node.fleet.members).sort((a, b) => a.name.localeCompare(b.name));
    const routes = routeLines(modules, node.ingress);
    const lines = announced
      ? [
          changes(
            started.map(({ module }) => module),
            removed,
          ),
          ...routes.filter((route) => !announced?.includes(route)),
        ]
      : [serving(modules), ...routes, ...firstStep(modules, node.ingress)];
    if (lines[0]) log({ level: "info", message: lines.join("\n") });
    announced = routes;
  };
}

function serving(modules: Module[]): string {
  if (modules.length === 0) return "nothing to serve yet; ftl module new NAME adds a module";
  return `serving ${modules.map(({ name }) => name).join(", ")}`;
}

function changes(started: string[], removed: string[]): string {
  const parts = [
    started.length > 0 && `deployed ${started.join(", ")}`,
    removed.length > 0 && `stopped ${removed.join(", ")}`,
  ];
  return parts.filter(Boolean).join("; ");
}

function routeLines(modules: Module[], ingress: string): string[] {
  const routes = modules.flatMap((module) => declsOf(module, "verb").flatMap((verb) => verb.ingress ?? []));
  return routes
    .sort((a, b) => a.path.localeCompare(b.path))
    .map(({ method, path }) => `${method.padEnd(6)} ${ingress}${path}`);
}

function firstStep(modules: Module[], ingress: string): string[] {
  const verbs = modules.flatMap((module) => declsOf(module, "verb").map((verb) => ({ module, verb })));
  const route = verbs
    .flatMap(({ verb }) => verb.ingress ?? [])
    .find(({ method, path }) => method === "GET" && /^[\w/.-]+$/.test(path));
  if (route) return [`try: curl ${ingress}${route.path}`];
  const exported = verbs.find(({ verb }) => verb.visibility !== "private");
  return exported ? [`try: ftl call ${exported.module.name}.${exported.verb.name}`] : [];
}
