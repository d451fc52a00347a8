import type { Data, Module, Type } from "./model.ts";

type BuiltinName =
  | "AsyncResult"
  | "CatchRequest"
  | "Empty"
  | "FailedEvent"
  | "HttpRequest"
  | "HttpResponse"
  | "Principal"
  | "Ref"
  | "Result"
  | "UnstructuredBinary";

const string: Type = { kind: "string" };
const headers: Type = { kind: "map", key: string, value: { kind: "array", element: string } };

/** The types that every realm has. They mirror those of internal/sdk/api. */
export const builtinModule: Module = {
  name: "builtin",
  decls: [
    data("AsyncResult", ["Request", "Response"], {
      id: string,
      request: param("Request"),
      response: optional(param("Response")),
      error: optional(string),
    }),
    data("CatchRequest", ["Request"], {
      verb: { kind: "ref", ref: { module: "builtin", name: "Ref" } },
      request: param("Request"),
      requestType: string,
      error: string,
    }),
    data("Empty", [], {}),
    data("FailedEvent", ["Event"], { event: param("Event"), error: string }),
    data("HttpRequest", ["Body", "Path", "Query"], {
      method: string,
      path: string,
      pathParameters: param("Path"),
      query: param("Query"),
      headers,
      body: param("Body"),
    }),
    data("HttpResponse", ["Body", "Error"], {
      status: optional({ kind: "int" }),
      headers: optional(headers),
      body: optional(param("Body")),
      error: optional(param("Error")),
    }),
    data("Principal", [], {
      sub: string,
      issuer: string,
      email: optional(string),
      name: optional(string),
      claims: { kind: "map", key: string, value: { kind: "any" } },
    }),
    data("Ref", [], { module: string, name: string }),
    {
      kind: "enum",
      name: "Result",
      visibility: "realm",
      style: "tagged",
      params: ["Value", "Error"],
      tag: "ok",
      variants: [
        { name: "Ok", value: true, fields: [{ name: "value", type: param("Value") }] },
        { name: "Err", value: false, fields: [{ name: "error", type: param("Error") }] },
      ],
    },
    data("UnstructuredBinary", [], { bytes: { kind: "bytes" }, mimeType: string }),
  ],
};

/** The type arguments of `type` if it names that builtin directly; `TypeIndex.unalias` sees through aliases. */
export function builtinArgs(type: Type, name: BuiltinName): Type[] | undefined {
  if (type.kind !== "ref" || type.ref.module !== "builtin" || type.ref.name !== name) return undefined;
  return type.args ?? [];
}

function data(name: BuiltinName, params: string[], fields: Record<string, Type>): Data {
  return {
    kind: "data",
    name,
    visibility: "realm",
    ...(params.length > 0 && { params }),
    fields: Object.entries(fields).map(([name, type]) => ({ name, type })),
  };
}

function param(name: string): Type {
  return { kind: "param", name };
}

function optional(type: Type): Type {
  return { kind: "optional", type };
}
