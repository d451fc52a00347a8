import { uniteHeaders } from "./call-context.ts";
import type {
  Agent,
  AgentEndpoint,
  AgentMethod,
  ContextHeaders,
  Decl,
  Enum,
  Field,
  Module,
  Realm,
  Ref,
  Retry,
  Schema,
  Type,
  Uses,
  Verb,
} from "./model.ts";
import { refKey } from "./model.ts";
import { mapType } from "./walk.ts";

const kindOrder: Decl["kind"][] = [
  "config",
  "secret",
  "database",
  "topic",
  "subscription",
  "fsm",
  "typealias",
  "enum",
  "data",
  "verb",
  "agent",
];

/** Other realms first, then by name. */
export function normalizeSchema(schema: Schema): Schema {
  const realms = schema.realms.map(({ name, external, modules }) =>
    compact<Realm>({ name, external, modules: sortBy(modules.map(normalizeModule), (module) => module.name) }),
  );
  return { realms: sortBy(realms, (realm) => `${realm.external ? 0 : 1}${realm.name}`) };
}

/** A copy that depends only on what the module means, down to its JSON. Fields and variants keep their order. */
export function normalizeModule(module: Module): Module {
  const decls = sortBy(module.decls.map(normalizeDecl), (decl) => decl.name);
  decls.sort((a, b) => kindOrder.indexOf(a.kind) - kindOrder.indexOf(b.kind));
  return compact({ ...named(module), decls });
}

/** What other modules may rely on: the exported declarations, without how a verb is triggered or what it uses. */
export function exportedPart(module: Module): Module {
  const decls = module.decls.flatMap((decl): Decl[] => {
    if (!("visibility" in decl) || decl.visibility === "private") return [];
    if (decl.kind === "agent") {
      const methods = decl.methods.map(({ name, doc, params, response, readOnly }) => ({
        name,
        doc,
        params,
        response,
        readOnly,
      }));
      return [{ ...exportable(decl), params: decl.params, methods, phantom: decl.phantom }];
    }
    if (decl.kind !== "verb") return [decl];
    const { kind, visibility, request, response, strict } = decl;
    return [{ kind, ...named(decl), visibility, request, response, strict }];
  });
  return normalizeModule({ ...module, decls });
}

function normalizeDecl(decl: Decl): Decl {
  switch (decl.kind) {
    case "config":
    case "secret":
      return compact({ ...head(decl), type: type(decl.type), hasDefault: decl.hasDefault });
    case "database":
      return compact(head(decl));
    case "topic":
      return compact({ ...exportable(decl), event: type(decl.event), partitions: decl.partitions });
    case "subscription": {
      const deadLetter = decl.deadLetter && ref(decl.deadLetter);
      return compact({ ...head(decl), topic: ref(decl.topic), from: decl.from, deadLetter });
    }
    case "fsm": {
      const transitions = decl.transitions.map(({ from, to }) => ({ from, to }));
      return compact({
        ...head(decl),
        starts: decl.starts.toSorted(),
        transitions: sortBy(transitions, ({ from, to }) => `${from}\0${to}`),
        retry: decl.retry && retry(decl.retry),
      });
    }
    case "typealias":
      return compact({ ...exportable(decl), params: some(decl.params), type: type(decl.type) });
    case "data":
      return compact({
        ...exportable(decl),
        params: some(decl.params),
        fields: decl.fields.map(field),
        strict: decl.strict,
      });
    case "enum":
      return normalizeEnum(decl);
    case "verb":
      return normalizeVerb(decl);
    case "agent":
      return normalizeAgent(decl);
  }
}

function normalizeEnum(decl: Enum): Enum {
  switch (decl.style) {
    case "value": {
      const variants = decl.variants.map((variant) => compact({ ...named(variant), value: variant.value }));
      return compact({ ...exportable(decl), style: decl.style, variants });
    }
    case "type": {
      const variants = decl.variants.map(field);
      return compact({ ...exportable(decl), style: decl.style, params: some(decl.params), variants });
    }
    case "tagged": {
      const variants = decl.variants.map((variant) =>
        compact({ ...named(variant), value: variant.value, fields: variant.fields.map(field) }),
      );
      return compact({ ...exportable(decl), style: decl.style, params: some(decl.params), tag: decl.tag, variants });
    }
  }
}

function normalizeVerb(verb: Verb): Verb {
  const routes = verb.ingress?.map(({ method, path }) => ({ method, path })) ?? [];
  return compact({
    ...exportable(verb),
    request: type(verb.request),
    response: type(verb.response),
    ingress: some(sortBy(routes, ({ method, path }) => `${path}\0${method}`)),
    cors: set(verb.cors),
    failure: verb.failure && type(verb.failure),
    auth: verb.auth,
    timeoutMs: verb.timeoutMs,
    ...contextHeaders(verb),
    strict: verb.strict,
    subscribe: verb.subscribe,
    cron: verb.cron,
    retry: verb.retry && retry(verb.retry),
    ...uses(verb),
  });
}

function normalizeAgent(agent: Agent): Agent {
  return compact({
    ...exportable(agent),
    params: agent.params.map(field),
    methods: sortBy(agent.methods.map(normalizeMethod), (method) => method.name),
    mount: agent.mount,
    cors: set(agent.cors),
    auth: agent.auth,
    phantom: agent.phantom,
    webhookSuffix: agent.webhookSuffix,
    ...contextHeaders(agent),
  });
}

function normalizeMethod(method: AgentMethod): AgentMethod {
  return compact({
    ...named(method),
    params: method.params.map(field),
    response: type(method.response),
    readOnly: method.readOnly,
    timeoutMs: method.timeoutMs,
    endpoints: some(sortBy(method.endpoints?.map(endpoint) ?? [], ({ method, path }) => `${path}\0${method}`)),
    webhooks: distinct(method.webhooks?.map(type), (payload) => JSON.stringify(payload)),
    ...uses(method),
  });
}

function endpoint({ method, path, headers = {}, cors, auth, errStatus }: AgentEndpoint): AgentEndpoint {
  const bound = some(sortBy(Object.entries(headers), ([header]) => header));
  return compact({ method, path, headers: bound && Object.fromEntries(bound), cors: set(cors), auth, errStatus });
}

function contextHeaders(holder: ContextHeaders): ContextHeaders {
  const { requestHeaders, responseHeaders } = uniteHeaders(holder);
  return { requestHeaders, responseHeaders };
}

function uses({ calls, publishes, config, secrets, databases }: Uses): Uses {
  return {
    calls: refs(calls),
    publishes: refs(publishes),
    config: refs(config),
    secrets: refs(secrets),
    databases: refs(databases),
  };
}

function type(root: Type): Type {
  return mapType(root, (type): Type => {
    switch (type.kind) {
      case "int":
        return compact({ kind: type.kind, as: type.as });
      case "array":
        return { kind: type.kind, element: type.element };
      case "map":
        return compact({ kind: type.kind, key: type.key, value: type.value, as: type.as });
      case "optional":
        return compact({ kind: type.kind, type: type.type, as: type.as });
      case "ref":
        return compact({ kind: type.kind, ref: ref(type.ref), args: some(type.args), mimeTypes: set(type.mimeTypes) });
      case "param":
        return { kind: type.kind, name: type.name };
      case "verb":
        return { kind: type.kind, request: type.request, response: type.response };
      default:
        return { kind: type.kind };
    }
  });
}

function field(field: Field): Field {
  return compact({ ...named(field), type: type(field.type), alias: field.alias });
}

function retry({ attempts, minBackoffMs, maxBackoffMs, catch: catcher }: Retry): Retry {
  return compact({ attempts, minBackoffMs, maxBackoffMs, catch: catcher && ref(catcher) });
}

function ref({ module, name, realm }: Ref): Ref {
  return compact({ module, name, realm });
}

function refs(list: Ref[] = []): Ref[] | undefined {
  return distinct(list.map(ref), refKey);
}

function set(list: string[] | undefined): string[] | undefined {
  return distinct(list, (item) => item);
}

function distinct<T>(list: T[] | undefined, key: (item: T) => string): T[] | undefined {
  return some(sortBy([...new Map(list?.map((item) => [key(item), item])).values()], key));
}

function exportable<D extends Extract<Decl, { visibility: string }>>(decl: D) {
  return { ...head(decl), visibility: decl.visibility };
}

function head<D extends Decl>(decl: D): { kind: D["kind"]; name: string; doc: string | undefined } {
  return { kind: decl.kind, ...named(decl) };
}

/** A doc keeps only what a line comment can hold and a terminal can safely show. */
function named({ name, doc }: { name: string; doc?: string }): { name: string; doc: string | undefined } {
  const lines = doc?.split(/\r\n|[\n\r\u2028\u2029]/).map((line) => line.replace(/(?!\t)\p{Cc}/gu, "").trimEnd());
  return { name, doc: lines?.join("\n").trim().toWellFormed() || undefined };
}

function compact<T extends object>(object: T): T {
  return Object.fromEntries(Object.entries(object).filter(([, value]) => value !== undefined)) as T;
}

function some<T>(list: T[] | undefined): T[] | undefined {
  return list?.length ? [...list] : undefined;
}

/** Compares code units, so that the order is the same in every locale. */
function sortBy<T>(list: T[], key: (item: T) => string): T[] {
  return list.toSorted((a, b) => (key(a) < key(b) ? -1 : Number(key(a) > key(b))));
}
