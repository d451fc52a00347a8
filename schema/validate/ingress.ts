import { clientRequest, holdsPrincipal } from "../http/values.ts";
import { declsOf, type Route, type Type, type Verb } from "../model.ts";
import { quote } from "../names.ts";
import { parseRoutePattern } from "../route-pattern.ts";
import { didYouMean } from "../suggest.ts";
import { checkBinding } from "./binding.ts";
import type { Scope } from "./scope.ts";

export const routeMethods = ["GET", "POST", "PUT", "DELETE", "PATCH", "HEAD", "OPTIONS", "CONNECT", "TRACE"];

export function checkIngress(scope: Scope): void {
  for (const verb of declsOf(scope.module, "verb")) {
    const { name, pos, ingress = [], cors = [] } = verb;
    for (const route of ingress) checkRoute(scope, verb, route);
    checkOrigins(scope, verb, cors);
    if (verb.visibility === "realm") checkNoPrincipal(scope, verb, verb.request);
    else if (ingress.length > 0) checkNoPrincipal(scope, verb, clientRequest(verb));
    if (ingress.length > 0 && verb.visibility === "private") {
      scope.report(pos, `${name} has a route, so it must be exported`);
    }
    if (ingress.length === 0 && (cors.length > 0 || verb.auth)) {
      scope.report(
        pos,
        `${name} has ${verb.auth ? "//ftl:auth" : "CORS origins"} but no route`,
        "add //ftl:ingress METHOD /path",
      );
    }
  }
}

function checkRoute(scope: Scope, verb: Verb, route: Route): void {
  if (!routeMethods.includes(route.method)) {
    const hint = didYouMean(route.method.slice(0, 16), routeMethods) ?? `use one of ${routeMethods.join(", ")}`;
    scope.report(verb.pos, `${verb.name}: ${quote(route.method)} is not an HTTP method`, hint);
  }
  let variables: string[];
  try {
    variables = parseRoutePattern(route.path).flatMap((segment) => (segment.kind === "literal" ? [] : [segment.name]));
  } catch (error) {
    scope.report(verb.pos, `${verb.name}: ${(error as Error).message}`);
    return;
  }
  scope.whereResolved(() =>
    checkBinding(clientRequest(verb), {
      index: scope.index,
      method: route.method,
      variables,
      report: (problem, hint) => scope.report(verb.pos, `${route.method} ${route.path}: ${problem}`, hint),
    }),
  );
}

type Owner = Pick<Verb, "name" | "pos">;

/** A browser sends an origin in exactly one spelling, so any other would silently never match. */
export function checkOrigins(scope: Scope, { name, pos }: Owner, origins: string[] = []): void {
  for (const origin of origins) {
    const url = URL.parse(origin);
    const spelling = url?.host && !url.host.includes("*") ? `${url.protocol}//${url.host}` : undefined;
    if (origin === "*" || origin === spelling) continue;
    const hint = spelling ? `write ${spelling}` : "write * or a scheme and a host, such as https://app.example";
    scope.report(pos, `${name}: ${quote(origin)} is not a CORS origin`, hint);
  }
}

export function checkNoPrincipal(scope: Scope, { name, pos }: Owner, sent: Type): void {
  if (!holdsPrincipal(sent, scope.index)) return;
  scope.report(pos, `${name} would take a Principal from the client, unverified`, "call principal() instead");
}
