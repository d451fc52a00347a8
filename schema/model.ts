import type { Position } from "./diagnostic.ts";

// The model is plain JSON, and it is stored in artefacts: add to it, but never change what a field means.
// An optional property is left out when it has nothing to say (no `false`, no empty list).

export interface Schema {
  realms: Realm[];
}

export interface Realm {
  name: string;
  external?: true;
  modules: Module[];
}

export interface Module {
  name: string;
  doc?: string;
  decls: Decl[];
}

/** Names a declaration. `realm` is set only for another realm's. */
export interface Ref {
  module: string;
  name: string;
  realm?: string;
}

/** `as` says how TypeScript holds the value where the JSON form leaves a choice. */
export type Type =
  | { kind: "int"; as?: "bigint" }
  | { kind: "float" | "string" | "bool" | "bytes" | "time" | "any" | "unit" }
  | { kind: "array"; element: Type }
  | { kind: "map"; key: Type; value: Type; as?: "Map" }
  /** Nothing is `undefined` by default; `null` if `as` is "null"; and whichever was sent if it is "nullish". */
  | { kind: "optional"; type: Type; as?: "null" | "nullish" }
  /** `mimeTypes` are those that a `builtin.UnstructuredBinary` admits; with none it admits all. */
  | { kind: "ref"; ref: Ref; args?: Type[]; mimeTypes?: string[] }
  | { kind: "param"; name: string }
  | { kind: "verb"; request: Type; response: Type };

export type Decl = Setting | Database | Topic | Subscription | Fsm | TypeDecl | Verb | Agent;
export type TypeDecl = Data | Enum | TypeAlias;

export type Visibility = "private" | "export" | "realm";

interface Named {
  name: string;
  doc?: string;
  /** Known only while building: artefacts and the text form hold no positions. */
  pos?: Position;
}

interface Exportable extends Named {
  visibility: Visibility;
}

export interface Data extends Exportable {
  kind: "data";
  params?: string[];
  fields: Field[];
  /** Unknown fields are refused instead of dropped. */
  strict?: true;
}

export interface Field extends Named {
  type: Type;
  /** The field's name over HTTP. */
  alias?: string;
}

export type Enum = ValueEnum | TypeEnum | TaggedEnum;

export interface ValueEnum extends Exportable {
  kind: "enum";
  style: "value";
  /** All strings or all integers. */
  variants: (Named & { value: string | number })[];
}

export interface TypeEnum extends Exportable {
  kind: "enum";
  style: "type";
  params?: string[];
  variants: (Named & { type: Type })[];
}

export interface TaggedEnum extends Exportable {
  kind: "enum";
  style: "tagged";
  params?: string[];
  /** The field whose value tells the variants apart. */
  tag: string;
  /** `fields` are those beside the tag. */
  variants: (Named & { value: string | number | boolean; fields: Field[] })[];
}

export interface TypeAlias extends Exportable {
  kind: "typealias";
  params?: string[];
  type: Type;
}

/** What the code of a verb or of an agent's method reaches. */
export interface Uses {
  /** A call to an agent has the name `Agent.method`. */
  calls?: Ref[];
  publishes?: Ref[];
  config?: Ref[];
  secrets?: Ref[];
  databases?: Ref[];
}

/** The call context's headers: those of the declaration, its module and its realm together. */
export interface ContextHeaders {
  requestHeaders?: string[];
  responseHeaders?: string[];
}

export interface Verb extends Exportable, Uses, ContextHeaders {
  kind: "verb";
  request: Type;
  response: Type;
  ingress?: Route[];
  cors?: string[];
  /** The JSON with which its routes answer an `FtlError` or a request that does not fit, in place of FTL's own. */
  failure?: Type;
  /** Its routes admit only an authenticated principal. */
  auth?: true;
  timeoutMs?: number;
  /** Unknown fields anywhere in the request are refused instead of dropped. */
  strict?: true;
  /** The name of a subscription in the same module. */
  subscribe?: string;
  /** The directive's text, such as `0 * * * * tz=Europe/Berlin`. */
  cron?: string;
  retry?: Retry;
}

export interface Agent extends Exportable, ContextHeaders {
  kind: "agent";
  /** The constructor's, in order. Their values are the agent's identity. */
  params: Field[];
  methods: AgentMethod[];
  mount?: string;
  cors?: string[];
  auth?: true;
  phantom?: true;
  webhookSuffix?: string;
}

export interface AgentMethod extends Named, Uses {
  /** In order. One of the type `builtin.Principal` is filled by FTL, never by the caller. */
  params: Field[];
  response: Type;
  readOnly?: true;
  timeoutMs?: number;
  endpoints?: AgentEndpoint[];
  /** The payloads of the webhooks that it creates. */
  webhooks?: Type[];
}

export interface AgentEndpoint {
  method: string;
  /** Below the mount, as written: with its `?q={query}`. */
  path: string;
  /** The parameter that each header fills. */
  headers?: Record<string, string>;
  cors?: string[];
  /** Overrides the mount's, so here `false` has something to say. */
  auth?: boolean;
  errStatus?: number;
}

export interface Route {
  method: string;
  path: string;
}

export interface Retry {
  /** Tries after the first. */
  attempts: number;
  minBackoffMs: number;
  maxBackoffMs: number;
  catch?: Ref;
}

export interface Setting extends Named {
  kind: "config" | "secret";
  type: Type;
  /** The code supplies a value when none is set. */
  hasDefault?: true;
}

/** Its module also declares the secret that `dsnName` names. */
export interface Database extends Named {
  kind: "database";
}

export interface Topic extends Exportable {
  kind: "topic";
  event: Type;
  partitions: number;
}

export interface Subscription extends Named {
  kind: "subscription";
  topic: Ref;
  from: "beginning" | "latest";
  deadLetter?: Ref;
}

export interface Fsm extends Named {
  kind: "fsm";
  /** States are the names of sink verbs in the same module. */
  starts: string[];
  transitions: { from: string; to: string }[];
  retry?: Retry;
}

/** `module.name`, or `module.name@realm`. */
export function refKey({ module, name, realm }: Ref): string {
  return realm === undefined ? `${module}.${name}` : `${module}.${name}@${realm}`;
}

/** The secret that holds a database's URL. */
export function dsnName(database: string): string {
  return `${database}-dsn`;
}

export function parseRef(text: string): Ref | undefined {
  const [, module, name, realm] = /^([^.@\s]+)\.([^@\s]+)(?:@([^.@\s]+))?$/.exec(text) ?? [];
  if (module === undefined || name === undefined) return undefined;
  return realm === undefined ? { module, name } : { module, name, realm };
}

export function declsOf<K extends Decl["kind"]>(module: Module, kind: K): (Decl & { kind: K })[] {
  return module.decls.filter((decl): decl is Decl & { kind: K } => decl.kind === kind);
}
