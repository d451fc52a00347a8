import type { Ref } from "../model.ts";
import { didYouMean } from "../suggest.ts";
import { type Callable, callablesOf, calledDecl, refsIn, typeUsesOf } from "../walk.ts";
import { exportHint, type Scope } from "./scope.ts";

/** An export is of no use to those who cannot see its types. */
export function checkExportedTypes(scope: Scope): void {
  for (const decl of scope.module.decls) {
    if (!("visibility" in decl) || decl.visibility === "private") continue;
    const toRealms = decl.visibility === "realm";
    for (const { type, place, pos } of typeUsesOf(decl).filter(({ internal }) => !internal)) {
      for (const ref of refsIn(type)) {
        const target = scope.index.decl(ref);
        if (!target || !("visibility" in target)) continue;
        const subject = `${place} has the type ${scope.show(ref)}`;
        if (toRealms && ref.realm !== undefined) {
          scope.report(pos, `${subject}, but a public API may not expose another realm's type`, "declare your own");
        } else if (target.visibility === "private" && scope.owns(ref)) {
          const hint = exportHint(target, toRealms ? "export:realm" : "export");
          scope.report(pos, `${subject}, which ${ref.module} does not export`, hint);
        } else if (toRealms && target.visibility === "export") {
          const hint = exportHint(target, "export:realm");
          scope.report(pos, `${subject}, which ${ref.module} does not export to other realms`, hint);
        }
      }
    }
  }
}

/** What a verb or a method calls, publishes to and reads exists, and is its module's to use. */
export function checkUses(scope: Scope): void {
  for (const callable of scope.module.decls.flatMap(callablesOf)) {
    const { name, pos, calls = [], publishes = [], config = [], secrets = [], databases = [] } = callable;
    for (const ref of calls) checkCall(scope, { name, pos }, ref);
    for (const ref of config) scope.lookUp("config", ref, name, pos);
    for (const ref of secrets) scope.lookUp("secret", ref, name, pos);
    for (const ref of databases) scope.lookUp("database", ref, name, pos);
    for (const ref of publishes) {
      if (scope.owns(ref)) {
        scope.lookUp("topic", ref, name, pos);
      } else {
        const hint = `call a verb of ${ref.module} that publishes`;
        scope.report(pos, `${name} publishes to ${scope.show(ref)}, but only a topic's own module may`, hint);
      }
    }
  }
}

function checkCall(scope: Scope, { name, pos }: Callable, call: Ref): void {
  const target = calledDecl(call);
  const found = scope.lookUp(target.name === call.name ? "verb" : "agent", target, name, pos);
  if (found?.kind !== "agent") return;
  const methods = callablesOf(found).map((method) => method.name);
  if (methods.includes(call.name)) return;
  scope.report(
    pos,
    `${name} calls ${scope.show(call)}, but there is no such method`,
    didYouMean(call.name.slice(0, 64), methods),
  );
}
