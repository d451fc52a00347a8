import type { Diagnostic } from "../diagnostic.ts";
import { routesOf } from "../http/routes.ts";
import type { Decl, Module } from "../model.ts";
import { pathShape } from "../route-pattern.ts";
import { refsOf } from "../walk.ts";
import { diagnostic, location, repeats } from "./scope.ts";

const reservedPaths =
  /^\/(?:_readiness$|openapi\.(?:json|yaml)$|(?:_auth|_invocations|xyz\.block\.ftl\.v1\.VerbService)\/)/;

/** What can only be seen across modules. `validateModule` finds the rest. */
export function validateRealm(modules: Module[]): Diagnostic[] {
  const duplicates = repeats(modules, (module) => module.name).map(([module]) =>
    diagnostic(module, undefined, "two modules have this name", "rename one in its ftl.toml"),
  );
  return [...duplicates, ...findCycles(modules), ...findRouteClashes(modules)];
}

function findCycles(modules: Module[]): Diagnostic[] {
  const byName = new Map(modules.map((module) => [module.name, module]));
  const found: Diagnostic[] = [];
  const done = new Set<Module>();
  const trail: Module[] = [];

  const visit = (module: Module): void => {
    trail.push(module);
    for (const [name, user] of dependenciesOf(module)) {
      const next = byName.get(name);
      if (!next || done.has(next)) continue;
      const start = trail.indexOf(next);
      if (start === -1) {
        visit(next);
        continue;
      }
      const cycle = [module, ...trail.slice(start)].map(({ name }) => name).join(" -> ");
      const hint = `${user.name} uses ${name}; move it to a new module, which may use both`;
      found.push(diagnostic(module, user.pos, `modules form a cycle: ${cycle}`, hint));
    }
    trail.pop();
    done.add(module);
  };
  for (const module of byName.values()) if (!done.has(module)) visit(module);
  return found;
}

/** Each other module that this one names, with the first declaration that does. */
function dependenciesOf(module: Module): Map<string, Decl> {
  const users = new Map<string, Decl>();
  for (const decl of module.decls) {
    for (const ref of refsOf(decl)) {
      if (ref.realm === undefined && ref.module !== module.name && !users.has(ref.module)) users.set(ref.module, decl);
    }
  }
  return users;
}

function findRouteClashes(modules: Module[]): Diagnostic[] {
  const routes = modules.flatMap((module) =>
    routesOf(module).flatMap(({ method, path, owner, pos }) => {
      const shape = pathShape(path);
      return shape === undefined ? [] : [{ module, owner, pos, method, shape, text: `${method} ${path}` }];
    }),
  );
  const reserved = routes
    .filter(({ shape }) => reservedPaths.test(shape))
    .map(({ module, pos, text }) => diagnostic(module, pos, `${text}: FTL serves this path itself`));
  const clashes = repeats(routes, ({ method, shape }) => `${method} ${shape}`).map(([route, first]) => {
    const other = `${first.text} of ${first.module.name}.${first.owner}${location(first.pos)}`;
    return diagnostic(route.module, route.pos, `${route.text} of ${route.owner} has the same shape as ${other}`);
  });
  return [...reserved, ...clashes];
}
