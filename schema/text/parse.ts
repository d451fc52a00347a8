import type {
  Agent,
  AgentMethod,
  Data,
  Decl,
  Enum,
  Field,
  Fsm,
  Module,
  Realm,
  Schema,
  Setting,
  Subscription,
  Topic,
  Verb,
  Visibility,
} from "../model.ts";
import { normalizeSchema } from "../normalize.ts";
import {
  agentMetadata,
  methodMetadata,
  readEncoding,
  readInteger,
  readRetry,
  verbMetadata,
  withMetadata,
} from "./parse-metadata.ts";
import { readRef, readSignature, readType } from "./parse-type.ts";
import { Tokens } from "./tokens.ts";

type Named = { name: string; doc: string | undefined };
type Exportable = Named & { visibility: Visibility };

const exportableKinds = ["topic", "typealias", "enum", "data", "verb", "agent"] as const;
const privateKinds = ["config", "secret", "database", "subscription", "fsm"] as const;

/** Reads the text form into a normalised schema, or throws a `SchemaSyntaxError`. It does not validate. */
export function parseSchema(text: string, file = "schema"): Schema {
  const tokens = new Tokens(text, file);
  const realms: Realm[] = [];
  while (tokens.peek().kind !== "end") {
    const external = tokens.take("external") || undefined;
    tokens.expect("realm");
    realms.push({ name: tokens.name(), external, modules: tokens.block(() => readModule(tokens)) });
  }
  return normalizeSchema({ realms });
}

function readModule(tokens: Tokens): Module {
  const { doc } = tokens.peek();
  tokens.expect("module");
  return { name: tokens.name(), doc, decls: tokens.block(() => readDecl(tokens)) };
}

function readDecl(tokens: Tokens): Decl {
  const { doc } = tokens.peek();
  let visibility: Visibility = "private";
  if (tokens.take("export")) visibility = tokens.take("realm") ? "realm" : "export";
  const kind = tokens.expect(...exportableKinds, ...(visibility === "private" ? privateKinds : []));
  const named = { name: tokens.name(), doc };
  const head = { ...named, visibility };

  switch (kind) {
    case "config":
    case "secret":
      return withMetadata<Setting>(
        tokens,
        { kind, ...named, type: readType(tokens) },
        { default: () => ({ hasDefault: true }) },
      );
    case "database":
      return { kind, ...named };
    case "topic": {
      const topic: Topic = { kind, ...head, event: readType(tokens), partitions: 1 };
      return withMetadata(tokens, topic, { partitions: () => ({ partitions: readInteger(tokens) }) });
    }
    case "subscription": {
      const subscription: Subscription = { kind, ...named, topic: readRef(tokens), from: "latest" };
      return withMetadata(tokens, subscription, {
        from: () => ({ from: tokens.expect("beginning", "latest") }),
        deadletter: () => ({ deadLetter: readRef(tokens) }),
      });
    }
    case "fsm":
      return readFsm(tokens, named);
    case "typealias":
      return { kind, ...head, params: readParams(tokens), type: readType(tokens) };
    case "enum":
      return readEnum(tokens, head);
    case "data": {
      const data: Data = { kind, ...head, params: readParams(tokens), fields: [] };
      return { ...withMetadata(tokens, data, { encoding: () => readEncoding(tokens) }), fields: readFields(tokens) };
    }
    case "verb": {
      const verb: Verb = { kind, ...head, ...readSignature(tokens, () => readType(tokens)) };
      return withMetadata(tokens, verb, verbMetadata(tokens));
    }
    case "agent": {
      const agent: Agent = { kind, ...head, params: readParameters(tokens), methods: [] };
      return { ...withMetadata(tokens, agent, agentMetadata(tokens)), methods: tokens.block(() => readMethod(tokens)) };
    }
  }
}

function readMethod(tokens: Tokens): AgentMethod {
  const { doc } = tokens.peek();
  tokens.expect("method");
  const method: AgentMethod = { name: tokens.name(), doc, params: readParameters(tokens), response: readType(tokens) };
  return withMetadata(tokens, method, methodMetadata(tokens));
}

function readParameters(tokens: Tokens): Field[] {
  const params: Field[] = [];
  tokens.expect("(");
  while (!tokens.take(")")) {
    params.push(readField(tokens));
    if (tokens.expect(",", ")") === ")") break;
  }
  return params;
}

function readFsm(tokens: Tokens, named: Named): Fsm {
  const fsm: Fsm = { kind: "fsm", ...named, starts: [], transitions: [] };
  withMetadata(tokens, fsm, { retry: () => ({ retry: readRetry(tokens) }) });
  tokens.block(() => {
    if (tokens.expect("start", "transition") === "start") return fsm.starts.push(tokens.name());
    const from = tokens.name();
    tokens.expect("to");
    return fsm.transitions.push({ from, to: tokens.name() });
  });
  return fsm;
}

function readEnum(tokens: Tokens, head: Exportable): Enum {
  const assignment = <T>(readValue: () => T): Named & { value: T } => {
    const named = readNamed(tokens);
    tokens.expect("=");
    return { ...named, value: readValue() };
  };
  if (tokens.take(":")) {
    const isInt = tokens.expect("String", "Int") === "Int";
    const variants = tokens.block(() => assignment(() => (isInt ? readInteger(tokens) : tokens.string())));
    return { kind: "enum", ...head, style: "value", variants };
  }
  const params = readParams(tokens);
  if (tokens.take("tag")) {
    const tag = tokens.name();
    const variants = tokens.block(() => ({ ...assignment(() => readLiteral(tokens)), fields: readFields(tokens) }));
    return { kind: "enum", ...head, style: "tagged", params, tag, variants };
  }
  const variants = tokens.block(() => ({ ...readNamed(tokens), type: readType(tokens) }));
  return { kind: "enum", ...head, style: "type", params, variants };
}

function readFields(tokens: Tokens): Field[] {
  return tokens.block(() => readField(tokens));
}

function readField(tokens: Tokens): Field {
  const alias = (): Partial<Field> => {
    tokens.expect("json");
    return { alias: tokens.string() };
  };
  return withMetadata<Field>(tokens, { ...readNamed(tokens), type: readType(tokens) }, { alias });
}

function readNamed(tokens: Tokens): Named {
  return { doc: tokens.peek().doc, name: tokens.name() };
}

function readParams(tokens: Tokens): string[] | undefined {
  if (!tokens.take("<")) return undefined;
  const params = tokens.list(() => tokens.name());
  tokens.expect(">");
  return params;
}

function readLiteral(tokens: Tokens): string | number | boolean {
  const { kind } = tokens.peek();
  if (kind === "string") return tokens.string();
  if (kind === "word") return tokens.expect("true", "false") === "true";
  return tokens.read("number", "a value", (text) => (Number.isFinite(Number(text)) ? Number(text) : undefined));
}
