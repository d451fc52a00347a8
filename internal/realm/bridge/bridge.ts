import * as v from "valibot";
import { FtlError } from "../../../schema/errors.ts";
import type { Module } from "../../../schema/model.ts";
import { table } from "../../project/files/shape.ts";

export const bridgeFileName = "ftl-bridge.json";
export const bridgeVersion = 1;

const parameterShape = table({
  /** Its field in the verb's request. */
  field: v.string(),
  name: v.string(),
  in: v.picklist(["path", "query", "header"]),
  style: v.picklist(["simple", "form", "spaceDelimited", "pipeDelimited", "deepObject", "json"]),
  explode: v.boolean(),
});

const encodingShape = v.picklist(["json", "form", "text", "bytes"]);

const operationShape = table({
  method: v.string(),
  path: v.pipe(v.string(), v.startsWith("/")),
  parameters: v.array(parameterShape),
  body: v.optional(table({ encoding: encodingShape, mediaType: v.string() })),
  response: v.optional(table({ encoding: encodingShape, mediaType: v.string() })),
});

const common = {
  version: v.literal(bridgeVersion),
  realm: v.string(),
  /** What it was imported from. Paths start at the realm's folder. */
  source: table({
    grpc: v.optional(v.string()),
    proto: v.optional(v.array(v.string())),
    protoPath: v.optional(v.array(v.string())),
    openapi: v.optional(v.string()),
  }),
  /** Where the proxy sends calls, unless it is told otherwise. */
  upstream: v.optional(v.string()),
};

/** The content of `ftl-bridge.json`: all that the proxy needs beside the public schema. Verbs are `module.verb`. */
export const bridgeShape = v.variant("kind", [
  table({
    ...common,
    kind: v.literal("grpc"),
    /** Each verb's `package.Service/Method`. */
    methods: v.record(v.string(), v.string()),
    /** In the JSON form of protobuf.js. */
    protobuf: v.record(v.string(), v.unknown()),
  }),
  table({ ...common, kind: v.literal("openapi"), operations: v.record(v.string(), operationShape) }),
]);

export type Bridge = v.InferOutput<typeof bridgeShape>;
export type BridgeSource = Bridge["source"];
export type Operation = v.InferOutput<typeof operationShape>;
export type Parameter = v.InferOutput<typeof parameterShape>;
export type Encoding = v.InferOutput<typeof encodingShape>;

/** Something that was left out, or mapped more loosely than it is described. */
export interface Unmapped {
  what: string;
  why: string;
}

/** A foreign API as a realm. */
export interface Mapping<Kind extends Bridge["kind"]> {
  modules: Module[];
  unmapped: Unmapped[];
  wiring: Omit<Extract<Bridge, { kind: Kind }>, "version" | "realm" | "source">;
}

interface UpstreamCall {
  /** `module.verb`. */
  verb: string;
  /** JSON that fits the verb's request. An integer too long for a number is a bigint. */
  request: unknown;
  /** The call context. */
  headers: Headers;
  timeoutMs: number;
}

/** The service has answered with something that it did not have when it was imported. */
export class StaleImport extends FtlError {
  constructor(problem: string) {
    super("out_of_range", `${problem}; run ftl realm import again`);
  }
}

export interface Upstream {
  /** The response as JSON. Throws an `FtlError`. */
  call(call: UpstreamCall): Promise<string>;
  close(): void;
}

export interface UpstreamOptions {
  url: string;
  /** The operator's, which no caller can replace. */
  headers: Headers;
  maxBodyBytes: number;
}
