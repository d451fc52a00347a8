/** The names that the runtime declares or uses, which no generated type may take. */
export const runtimeNames = `ApiError ApiResponse BodyInit CallOptions Client ClientOptions RequestInit ResponseInit
  WireCall WireContent WireReply WireShape`.split(/\s+/);

/** The part of every generated client that is the same. It expects a table `shapes` beside it. */
export const runtime: string = String.raw`export interface ClientOptions {
  baseUrl: string;
  /** Sent as a bearer token. */
  token?: string | (() => string | Promise<string>) | undefined;
  headers?: Record<string, string> | undefined;
  /** "include" sends a browser's session to another origin. */
  credentials?: "omit" | "same-origin" | "include" | undefined;
  fetch?: ((url: string, init: RequestInit) => Promise<Response>) | undefined;
}

export interface CallOptions {
  headers?: Record<string, string> | undefined;
  signal?: AbortSignal | undefined;
}

export interface ApiResponse<Body> {
  status: number;
  headers: Headers;
  body: Body;
}

/** A failed request. For a verb that sets its own response, the verb's error is in body. */
export class ApiError extends Error {
  readonly status: number;
  readonly code: string;
  readonly requestId: string | null;
  readonly body: unknown;

  constructor(response: Response, body: unknown) {
    const { code, message } = Object(body) as { code?: unknown; message?: unknown };
    super(typeof message === "string" ? message : "the request failed with status " + response.status);
    this.name = "ApiError";
    this.status = response.status;
    this.code = typeof code === "string" ? code : "unknown";
    this.requestId = response.headers.get("ftl-request-id");
    this.body = body;
  }
}

/** Where JSON holds something that is not plain JSON. */
type WireShape =
  | "plain"
  | "time"
  | "bytes"
  | "bigint"
  | { named: string }
  | { each: WireShape }
  | { fields: [string, WireShape][] }
  | { tag: string; variants: [unknown, WireShape][] };

type WireContent = "none" | "json" | "text" | "bytes" | "binary";

interface WireReply {
  as: WireContent | "scalar";
  shape?: WireShape;
  error?: WireShape;
  full?: true;
  result?: true;
}

interface WireCall {
  method: string;
  /** A list stands for the rest of the path. */
  path: unknown[];
  query?: [string, unknown][];
  /** The query's fields that need JSON. */
  nested?: [string, unknown][];
  headers?: [string, unknown][];
  body?: [WireContent, unknown];
  reply: WireReply;
}

async function send<T>(client: ClientOptions, call: WireCall, options: CallOptions = {}): Promise<T> {
  const headers = new Headers(client.headers);
  const token = typeof client.token === "function" ? await client.token() : client.token;
  if (token) headers.set("authorization", "Bearer " + token);
  for (const [name, value] of present(call.headers)) headers.set(name, [value].flat().map(toText).join(", "));
  const init: RequestInit = { method: call.method, headers };
  if (call.body && call.body[1] !== undefined) {
    const [type, body] = encodeBody(...call.body);
    headers.set("content-type", type);
    init.body = body as string;
  }
  for (const [name, value] of Object.entries(options.headers ?? {})) headers.set(name, value);
  if (options.signal) init.signal = options.signal;
  if (client.credentials) init.credentials = client.credentials;
  const url = client.baseUrl.replace(/\/$/, "") + pathOf(call) + queryOf(call);
  return (await receive(await (client.fetch ?? fetch)(url, init), call.reply)) as T;
}

function present(entries: [string, unknown][] = []): [string, unknown][] {
  return entries.filter(([, value]) => value !== undefined && value !== null);
}

function pathOf({ path }: WireCall): string {
  const segments = path.flatMap((part) => (Array.isArray(part) ? toText(part[0] ?? "").split("/") : [toText(part)]));
  // Sent as they are, these would name another route.
  if (path.includes("") || segments.some((segment) => segment === "." || segment === "..")) {
    throw new TypeError('a path parameter cannot be empty, "." or ".."');
  }
  return "/" + segments.map(encodeURIComponent).join("/");
}

function queryOf(call: WireCall): string {
  const [flat, nested] = [present(call.query), present(call.nested)];
  const query = new URLSearchParams();
  if (nested.length > 0) query.set("@json", toJson(Object.fromEntries([...flat, ...nested])));
  else for (const [name, value] of flat) for (const item of [value].flat()) query.append(name, toText(item));
  return String(query) && "?" + query;
}

function encodeBody(as: WireContent, value: unknown): [string, unknown] {
  if (as === "text") return ["text/plain; charset=utf-8", value === null ? "" : toText(value)];
  if (as === "bytes") return ["application/octet-stream", value];
  if (as !== "binary") return ["application/json", toJson(value)];
  const { mimeType = "application/octet-stream", bytes } = Object(value) as { mimeType?: string; bytes?: Uint8Array };
  return [mimeType, bytes];
}

function toText(value: unknown): string {
  if (value instanceof Date) return value.toISOString();
  if (value instanceof Uint8Array) return btoa(Array.from(value, (byte) => String.fromCharCode(byte)).join(""));
  return String(value);
}

function toJson(value: unknown): string {
  if (typeof value === "bigint") return String(value);
  if (value instanceof Date || value instanceof Uint8Array) return JSON.stringify(toText(value));
  if (Array.isArray(value)) return "[" + value.map(toJson).join(",") + "]";
  if (typeof value !== "object" || value === null) return JSON.stringify(value) ?? "null";
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  return "{" + entries.map(([key, item]) => JSON.stringify(key) + ":" + toJson(item)).join(",") + "}";
}

async function receive(response: Response, reply: WireReply): Promise<unknown> {
  const { ok, status, headers } = response;
  const meaning = headers.get("ftl-result");
  const bytes = new Uint8Array(await response.arrayBuffer());
  const text = (): string => new TextDecoder().decode(bytes);
  if (meaning === "none") return undefined;
  if (meaning === "error") return { ok: false, error: fromJson(text(), reply.error) };
  if (!ok) {
    const isJson = headers.get("content-type")?.startsWith("application/json");
    throw new ApiError(response, isJson ? fromJson(text(), reply.full && reply.error) : text());
  }
  const body = {
    none: () => undefined,
    json: () => fromJson(text(), reply.shape),
    text,
    scalar: () => fromJson(reply.shape === "time" && bytes.length > 0 ? JSON.stringify(text()) : text(), reply.shape),
    bytes: () => bytes,
    binary: () => ({ bytes, mimeType: headers.get("content-type") }),
  }[reply.as]();
  const value = reply.full ? { status, headers, body } : body;
  return reply.result ? { ok: true, value } : value;
}

function fromJson(text: string, shape: WireShape = "plain"): unknown {
  if (text === "") return undefined;
  const value: unknown = JSON.parse(text);
  // JSON.parse rounds long integers, so a second reading takes every number as text.
  const quoted = () => text.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|(-?\d[\d.eE+-]*)/g, (all, digits) => (digits ? '"' + all + '"' : all));
  return revive(value, /\d{16}/.test(text) ? JSON.parse(quoted()) : value, shape);
}

function revive(value: unknown, exact: unknown, shape: WireShape): unknown {
  if (shape === "plain" || value === null || value === undefined) return value;
  if (shape === "time") return new Date(value as string);
  if (shape === "bytes") return Uint8Array.from(atob(value as string), (char) => char.charCodeAt(0));
  if (shape === "bigint") return BigInt(exact as string);
  if ("named" in shape) return revive(value, exact, shapes[shape.named] ?? "plain");
  if (typeof value !== "object") return value;
  const [object, digits] = [value as Record<string, unknown>, exact as Record<string, unknown>];
  if ("tag" in shape) {
    return revive(value, exact, shape.variants.find(([tag]) => tag === object[shape.tag])?.[1] ?? "plain");
  }
  for (const key of Object.keys(object)) {
    const inner = "each" in shape ? shape.each : shape.fields.find(([name]) => name === key)?.[1];
    if (inner) object[key] = revive(object[key], digits[key], inner);
  }
  return object;
}`;
