import { builtinArgs } from "../../schema/builtin.ts";
import { declsOf, type Module, type Ref } from "../../schema/model.ts";
import { TypeIndex } from "../../schema/type-index.ts";
import { RouteTable } from "./route-table.ts";

/** What the ingress needs to know to serve a route. The runner does the binding. */
export interface Endpoint {
  verb: Ref;
  /** The verb takes an `HttpRequest`, and so sees the path and all headers. */
  raw: boolean;
  /** Allowed origins. */
  cors: string[];
  timeoutMs: number | undefined;
}

export function routesOf(modules: Module[], allowOrigins: string[]): RouteTable<Endpoint> {
  const table = new RouteTable<Endpoint>();
  const index = new TypeIndex(modules);
  for (const module of modules) {
    for (const verb of declsOf(module, "verb")) {
      for (const { method, path } of verb.ingress ?? []) {
        table.add(method, path, {
          verb: { module: module.name, name: verb.name },
          raw: builtinArgs(index.unalias(verb.request), "HttpRequest") !== undefined,
          cors: [...(verb.cors ?? []), ...allowOrigins],
          timeoutMs: verb.timeoutMs,
        });
      }
    }
  }
  return table;
}
