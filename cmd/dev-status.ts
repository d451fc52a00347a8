import type { Log } from "../internal/base/log.ts";
import type { BuildState } from "../internal/console/build-state.ts";
import { modulesOf } from "../internal/controller/fleet.ts";
import type { DevOptions } from "../internal/node/dev-loop.ts";
import type { Node } from "../internal/node/node.ts";
import { routesOf } from "../schema/http/routes.ts";
import { declsOf, type Module } from "../schema/model.ts";
import { callablesOf } from "../schema/walk.ts";
import { Footer } from "./footer.ts";
import { type Output, printable } from "./output.ts";

const refreshMs = 1_000;

interface DevStatus {
  /** Keeps the status below whatever is logged. */
  wrapLog(log: Log): Log;
  /** What the dev loop should report to. */
  follow(node: Node, log: Log): Pick<DevOptions, "onDeployed" | "onBuildState">;
}

/** In a terminal, a few lines that stay at the bottom and are kept current. Elsewhere, plain lines in the log. */
export function devStatus(out: Output): DevStatus {
  const footer = out.interactive && !out.json ? new Footer() : undefined;
  return {
    wrapLog: (log) => (footer ? (entry) => footer.above(() => log(entry)) : log),
    follow(node, log) {
      let build: BuildState = { building: true, problems: [], broken: [] };
      const refresh = (): void => footer?.show(statusLines(node, build, out));
      if (footer) setInterval(refresh, refreshMs).unref();
      const announce = announcer(node, log, { routes: !footer });
      return {
        onDeployed(result, broken) {
          announce(result, broken);
          refresh();
        },
        onBuildState(state) {
          build = state;
          refresh();
        },
      };
    },
  };
}

const maxModuleLines = 8;

function statusLines(node: Node, build: BuildState, out: Output): string[] {
  const running = node.fleet.members.map(({ artefact, supervisor }) => {
    const { module } = artefact.schema;
    const { state } = supervisor.status();
    const stale = build.broken.includes(module.name);
    const trouble = state === "serving" ? stale && "has errors; its last good version serves" : `is ${state}`;
    const routes = routesOf(module).map(({ method, path }) => `${method} ${path}`);
    const verbs = module.decls.flatMap(callablesOf).map(({ name }) => name);
    return { name: module.name, trouble, text: routes.length > 0 ? routes.join("  ") : verbs.join(", ") };
  });
  const absent = build.broken.filter((name) => !running.some((row) => row.name === name));
  const rows = [...running, ...absent.map((name) => ({ name, trouble: "has errors", text: "" }))];
  rows.sort((a, b) => a.name.localeCompare(b.name));
  const shown = rows.length <= maxModuleLines ? rows : rows.filter(({ trouble }) => trouble).slice(0, maxModuleLines);
  const width = Math.max(0, ...shown.map(({ name }) => name.length));
  const errors = build.problems.length;
  const state =
    errors > 0 ? out.style("red", `${errors} error${errors === 1 ? "" : "s"}`) : out.style("green", "ready");
  return [
    ...shown.map(({ name, trouble, text }) => {
      const mark = trouble ? out.style("red", "✗") : out.style("green", "●");
      return `${mark} ${name.padEnd(width)}  ${trouble ? out.style("red", trouble) : out.style("dim", printable(text))}`;
    }),
    ...(shown.length < rows.length ? [`${out.style("green", "●")} ${rows.length - shown.length} modules serving`] : []),
    [
      build.building ? out.style("yellow", "building…") : state,
      `ingress ${out.style("cyan", node.ingress)}`,
      `console ${out.style("cyan", node.endpoint)}`,
    ].join("  "),
    ...firstStep(sortedModules(node), node.ingress),
  ];
}

function sortedModules(node: Node): Module[] {
  return modulesOf(node.fleet.members).sort((a, b) => a.name.localeCompare(b.name));
}

/** Tells the developer what is served: everything at first, and then what each deploy changes. */
function announcer(node: Node, log: Log, show: { routes: boolean }): DevOptions["onDeployed"] {
  let announced: string[] | undefined;
  return ({ started, removed }, broken) => {
    const modules = sortedModules(node);
    const routes = show.routes ? routeLines(modules, node.ingress) : [];
    const lines = announced
      ? [
          changes(
            started.map(({ module }) => module),
            removed,
          ),
          ...routes.filter((route) => !announced?.includes(route)),
        ]
      : [serving(modules, broken.length > 0), ...routes, ...(show.routes ? firstStep(modules, node.ingress) : [])];
    if (lines[0]) log({ level: "info", message: lines.join("\n") });
    announced = routes;
  };
}

function serving(modules: Module[], hasErrors: boolean): string {
  if (modules.length === 0) return `nothing to serve yet${hasErrors ? "" : "; ftl module new NAME adds a module"}`;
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
  return modules
    .flatMap(routesOf)
    .sort((a, b) => a.path.localeCompare(b.path))
    .map(({ method, path }) => `${method.padEnd(6)} ${ingress}${path}`);
}

function firstStep(modules: Module[], ingress: string): string[] {
  const verbs = modules.flatMap((module) => declsOf(module, "verb").map((verb) => ({ module, verb })));
  const route = modules
    .flatMap(routesOf)
    .find(({ method, path, auth }) => method === "GET" && !auth && /^[\w/.-]+$/.test(path));
  if (route) return [`try: curl ${ingress}${route.path}`];
  const exported = verbs.find(({ verb }) => verb.visibility !== "private");
  return exported ? [`try: ftl call ${exported.module.name}.${exported.verb.name}`] : [];
}
