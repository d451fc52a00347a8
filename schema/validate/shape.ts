import * as v from "valibot";
import type { Module, Type } from "../model.ts";
import { escapeControls } from "../names.ts";
import { isNestedDeeper, maxSchemaNesting } from "../nesting.ts";

/**
 * Checks that untrusted JSON has the form of a module, so that `validateSchema` can be run on it, and throws an error
 * that names the place if not. An unknown property is refused: it may come from a newer release and change a meaning.
 */
export function checkModuleShape(json: unknown): Module {
  if (isNestedDeeper(json, maxSchemaNesting))
    throw new Error(`malformed module schema: nested deeper than ${maxSchemaNesting}`);
  const result = v.safeParse(moduleShape, json, { abortEarly: true });
  if (result.success) return result.output;
  const [issue] = result.issues;
  const problem = issue.expected === "never" ? "unknown property, perhaps from a newer release" : issue.message;
  const report = `malformed module schema: ${v.getDotPath(issue) ?? "module"}: ${problem}`;
  throw new Error(escapeControls(report.slice(0, 1000)));
}

const text = v.string();
const integer = v.pipe(v.number(), v.safeInteger());
const flag = v.optional(v.literal(true));
const ref = v.strictObject({ module: text, name: text, realm: v.optional(text) });
const refs = v.optional(v.array(ref));
const texts = v.optional(v.array(text));

const type: v.GenericSchema<Type> = v.lazy(() => typeVariants);
const typeVariants = v.variant("kind", [
  v.strictObject({ kind: v.literal("int"), as: v.optional(v.literal("bigint")) }),
  v.strictObject({ kind: v.picklist(["float", "string", "bool", "bytes", "time", "any", "unit"]) }),
  v.strictObject({ kind: v.literal("array"), element: type }),
  v.strictObject({ kind: v.literal("map"), key: type, value: type, as: v.optional(v.literal("Map")) }),
  v.strictObject({ kind: v.literal("optional"), type, as: v.optional(v.picklist(["null", "nullish"])) }),
  v.strictObject({ kind: v.literal("ref"), ref, args: v.optional(v.array(type)), mimeTypes: texts }),
  v.strictObject({ kind: v.literal("param"), name: text }),
  v.strictObject({ kind: v.literal("verb"), request: type, response: type }),
]);

const named = { name: text, doc: v.optional(text) };
const exportable = { ...named, visibility: v.picklist(["private", "export", "realm"]) };
const fields = v.array(v.strictObject({ ...named, type, alias: v.optional(text) }));
const retry = v.optional(
  v.strictObject({ attempts: integer, minBackoffMs: integer, maxBackoffMs: integer, catch: v.optional(ref) }),
);

const enumeration = { kind: v.literal("enum"), ...exportable };
const enumShape = v.variant("style", [
  v.strictObject({
    ...enumeration,
    style: v.literal("value"),
    variants: v.array(v.strictObject({ ...named, value: v.union([text, integer]) })),
  }),
  v.strictObject({
    ...enumeration,
    style: v.literal("type"),
    params: texts,
    variants: v.array(v.strictObject({ ...named, type })),
  }),
  v.strictObject({
    ...enumeration,
    style: v.literal("tagged"),
    params: texts,
    tag: text,
    variants: v.array(
      v.strictObject({ ...named, value: v.union([text, v.pipe(v.number(), v.finite()), v.boolean()]), fields }),
    ),
  }),
]);

const uses = { calls: refs, publishes: refs, config: refs, secrets: refs, databases: refs };
const contextHeaders = { requestHeaders: texts, responseHeaders: texts };

const verbShape = v.strictObject({
  kind: v.literal("verb"),
  ...exportable,
  request: type,
  response: type,
  ingress: v.optional(v.array(v.strictObject({ method: text, path: text }))),
  cors: texts,
  failure: v.optional(type),
  auth: flag,
  timeoutMs: v.optional(integer),
  strict: flag,
  subscribe: v.optional(text),
  cron: v.optional(text),
  retry,
  ...contextHeaders,
  ...uses,
});

const endpointShape = v.strictObject({
  method: text,
  path: text,
  headers: v.optional(v.record(text, text)),
  cors: texts,
  auth: v.optional(v.boolean()),
  errStatus: v.optional(integer),
});

const methodShape = v.strictObject({
  ...named,
  params: fields,
  response: type,
  readOnly: flag,
  timeoutMs: v.optional(integer),
  endpoints: v.optional(v.array(endpointShape)),
  webhooks: v.optional(v.array(type)),
  ...uses,
});

const agentShape = v.strictObject({
  kind: v.literal("agent"),
  ...exportable,
  params: fields,
  methods: v.array(methodShape),
  mount: v.optional(text),
  cors: texts,
  auth: flag,
  phantom: flag,
  webhookSuffix: v.optional(text),
  ...contextHeaders,
});

const declShape = v.variant("kind", [
  v.strictObject({ kind: v.picklist(["config", "secret"]), ...named, type, hasDefault: flag }),
  v.strictObject({ kind: v.literal("database"), ...named }),
  v.strictObject({ kind: v.literal("topic"), ...exportable, event: type, partitions: integer }),
  v.strictObject({
    kind: v.literal("subscription"),
    ...named,
    topic: ref,
    from: v.picklist(["beginning", "latest"]),
    deadLetter: v.optional(ref),
  }),
  v.strictObject({
    kind: v.literal("fsm"),
    ...named,
    starts: v.array(text),
    transitions: v.array(v.strictObject({ from: text, to: text })),
    retry,
  }),
  v.strictObject({ kind: v.literal("typealias"), ...exportable, params: texts, type }),
  v.strictObject({ kind: v.literal("data"), ...exportable, params: texts, fields, strict: flag }),
  enumShape,
  verbShape,
  agentShape,
]);

const moduleShape = v.strictObject({ ...named, decls: v.array(declShape) });
