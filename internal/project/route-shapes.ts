import * as v from "valibot";
import { hostOf } from "../../schema/http/policy.ts";
import { table } from "./files/shape.ts";

const names = v.array(v.string());
const text = v.pipe(v.string(), v.nonEmpty("expected some text"));
const path = v.pipe(v.string(), v.regex(/^(\/[\w~-][\w.~-]*)+\/?$/, "expected a path, such as /hooks"));

const domain = {
  domain: v.pipe(
    v.string(),
    v.check((domain) => hostOf(domain) !== undefined, "expected a host, such as api.example.com, or *"),
  ),
  securityScheme: v.optional(text),
  testSessionHeader: v.optional(v.pipe(v.string(), v.regex(/^[\w-]+$/, "expected a header name"))),
};

/** The keys of `profile.json` that say what the ingress serves, and to whom. */
export const routeShapes = {
  http: v.optional(
    v.array(table({ ...domain, modules: v.optional(names), agents: v.optional(names), webhookUrl: v.optional(path) })),
  ),
  securitySchemes: v.optional(
    v.record(
      v.pipe(v.string(), v.regex(/^[\w-]+$/, "expected a name of letters, digits, - and _")),
      table({
        issuer: text,
        audience: v.optional(text),
        clientId: v.optional(text),
        clientSecretName: v.optional(text),
        scopes: v.optional(names),
      }),
    ),
  ),
  mcp: v.optional(v.array(table({ ...domain, path: v.optional(path), tools: names }))),
};
