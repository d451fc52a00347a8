import { formatDuration } from "./duration.ts";
import type { AgentMethod, ContextHeaders, Decl, Field, Ref, Retry } from "./model.ts";
import { quote } from "./names.ts";
import { printEndpoint, printRetry } from "./text/print-metadata.ts";
import { printLiteral, printName, printRef, printType } from "./text/print-type.ts";
import { type Callable, paramsOf } from "./walk.ts";

/** One thing that a declaration says, such as `["field sku", "String"]`. An empty value only says that it is there. */
type Fact = [subject: string, value: string | undefined];

/** The differences between two normalised versions of a declaration, in words. */
export function describeEdits(before: Decl, after: Decl): string[] {
  const [olds, news] = [new Map(factsOf(before)), new Map(factsOf(after))];
  const edits = [...new Set([...olds.keys(), ...news.keys()])].flatMap((subject) => {
    const [was, is] = [olds.get(subject), news.get(subject)];
    if (was === is) return [];
    if (is === undefined) return [`${subject} removed`];
    return [was === undefined ? `${subject} added${is && `: ${is}`}` : `${subject} changed from ${was} to ${is}`];
  });
  if (edits.length > 0 || JSON.stringify(before) === JSON.stringify(after)) return edits;
  return [withoutDocs(before) === withoutDocs(after) ? "documentation changed" : "reordered"];
}

function factsOf(decl: Decl): Fact[] {
  return [
    ["kind", decl.kind === "enum" ? `${decl.style} enum` : decl.kind],
    ["visibility", "visibility" in decl ? decl.visibility : undefined],
    ["type parameters", paramsOf(decl).join(", ") || undefined],
    ["strict encoding", "strict" in decl ? "" : undefined],
    ...factsByKind(decl),
  ];
}

function factsByKind(decl: Decl): Fact[] {
  switch (decl.kind) {
    case "config":
    case "secret":
      return [
        ["type", printType(decl.type)],
        ["default", decl.hasDefault && ""],
      ];
    case "database":
      return [];
    case "typealias":
      return [["type", printType(decl.type)]];
    case "topic":
      return [
        ["event", printType(decl.event)],
        ["partitions", String(decl.partitions)],
      ];
    case "subscription":
      return [
        ["topic", printRef(decl.topic)],
        ["start", decl.from],
        ["dead-letter topic", decl.deadLetter && printRef(decl.deadLetter)],
      ];
    case "fsm":
      return [
        ...members("start", decl.starts),
        ...members(
          "transition",
          decl.transitions.map(({ from, to }) => `from ${from} to ${to}`),
        ),
        retryFact(decl.retry),
      ];
    case "data":
      return fieldFacts("field ", decl.fields);
    case "enum":
      if (decl.style === "type") return fieldFacts("variant ", decl.variants);
      return [
        ["tag", decl.style === "tagged" ? decl.tag : undefined],
        ...decl.variants.flatMap((variant): Fact[] => [
          [`variant ${printName(variant.name)}`, printLiteral(variant.value)],
          ...fieldFacts(`field ${printName(variant.name)}.`, "fields" in variant ? variant.fields : []),
        ]),
      ];
    case "verb":
      return [
        ["request", printType(decl.request)],
        ["response", printType(decl.response)],
        ...members(
          "route",
          decl.ingress?.map(({ method, path }) => `${method} ${path}`),
        ),
        ...members("CORS origin", decl.cors),
        ["error body", decl.failure && printType(decl.failure)],
        ["auth", decl.auth && ""],
        ["subscription", decl.subscribe],
        ["cron", decl.cron],
        retryFact(decl.retry),
        ...headerFacts(decl),
        ...callableFacts(decl),
      ];
    case "agent":
      return [
        ["identity", printParams(decl.params)],
        ["mount", decl.mount],
        ...members("CORS origin", decl.cors),
        ["auth", decl.auth && ""],
        ["phantom", decl.phantom && ""],
        ["webhook suffix", decl.webhookSuffix],
        ...headerFacts(decl),
        ...decl.methods.flatMap(methodFacts),
      ];
  }
}

function methodFacts(method: AgentMethod): Fact[] {
  const subject = `method ${method.name}`;
  const details: Fact[] = [
    ["read-only", method.readOnly && ""],
    ...members("endpoint", method.endpoints?.map(printEndpoint)),
    ...members("webhook", method.webhooks?.map(printType)),
    ...callableFacts(method),
  ];
  return [
    [subject, `${printParams(method.params)} ${printType(method.response)}`],
    ...details.map(([detail, value]): Fact => [`${subject}: ${detail}`, value]),
  ];
}

function printParams(params: Field[]): string {
  return `(${params.map(({ name, type }) => `${name} ${printType(type)}`).join(", ")})`;
}

function callableFacts({ timeoutMs, calls, publishes, config, secrets, databases }: Callable): Fact[] {
  return [
    ["timeout", timeoutMs === undefined ? undefined : formatDuration(timeoutMs)],
    ...refFacts("call of", calls),
    ...refFacts("publishing to", publishes),
    ...refFacts("use of config", config),
    ...refFacts("use of secret", secrets),
    ...refFacts("use of database", databases),
  ];
}

function headerFacts({ requestHeaders, responseHeaders }: ContextHeaders): Fact[] {
  return [...members("request header", requestHeaders), ...members("response header", responseHeaders)];
}

function fieldFacts(prefix: string, fields: Field[]): Fact[] {
  return fields.map(({ name, type, alias }) => [
    `${prefix}${printName(name)}`,
    `${printType(type)}${alias === undefined ? "" : ` (alias ${quote(alias)})`}`,
  ]);
}

function retryFact(retry: Retry | undefined): Fact {
  return ["retry", retry && printRetry(retry)];
}

function refFacts(label: string, refs: Ref[] | undefined): Fact[] {
  return members(label, refs?.map(printRef));
}

function members(label: string, items: string[] = []): Fact[] {
  return items.map((item) => [`${label} ${item}`, ""]);
}

function withoutDocs(decl: Decl): string {
  return JSON.stringify(decl, (key, value: unknown) => (key === "doc" ? undefined : value));
}
