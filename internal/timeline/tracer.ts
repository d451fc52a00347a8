import type { Call, CallError, Outcome, ServiceRequest } from "../router/call.ts";
import type { Observer } from "../router/observer.ts";
import { sizeOf } from "./body-ring.ts";
import type { History } from "./history.ts";
import { readTraceparent, SpanNamer, type SpanRef, traceparentOf } from "./ids.ts";
import type { Kind, Operation } from "./operations.ts";
import { RawSpan } from "./raw-span.ts";

interface ServiceArgs {
  topic?: unknown;
  fsm?: unknown;
  agent?: { module?: unknown; name?: unknown };
  method?: unknown;
  key?: unknown;
  name?: unknown;
  verb?: { ref?: { module?: unknown; name?: unknown } };
}

/** The span of one request to the ingress. */
class RequestSpan {
  /** Whether the client began the trace. Only then must the verb be told of it. */
  readonly inherited: boolean;
  readonly #history: History;
  readonly #span: RawSpan;

  constructor(history: History, span: RawSpan) {
    this.inherited = span.parent !== undefined;
    this.#history = history;
    this.#span = span;
  }

  traceparent(): string {
    return traceparentOf(this.#span.ref, this.#span.requestId);
  }

  end(status: number, route: string | undefined): void {
    const span = this.#span;
    if (route !== undefined) span.operation = this.#history.operations.find("ingress", "", route);
    span.status = status;
    this.#history.end(span, undefined);
  }
}

/** Makes a span of everything that passes through the ingress and the router. */
export class Tracer implements Observer {
  readonly #history: History;
  readonly #namer = new SpanNamer();
  readonly #unmatched: Operation;

  constructor(history: History) {
    this.#history = history;
    this.#unmatched = history.operations.find("ingress", "", "unmatched");
  }

  readonly request = (requestId: string, request: Request): RequestSpan => {
    const parent = readTraceparent(request.headers.get("traceparent"));
    const ref = parent === undefined ? "ingress" : this.#namer.childOf(parent, requestId);
    const span = new RawSpan(this.#unmatched, requestId, ref, parent);
    span.method = request.method;
    span.detail = request.url;
    return new RequestSpan(this.#history, span);
  };

  call(call: Call): (outcome: Outcome) => void {
    const { verb, origin, requestId } = call;
    const name = verb.realm === undefined ? verb.name : `${verb.name}@${verb.realm}`;
    const operation = this.#history.operations.find(origin?.kind ?? "call", verb.module, name);
    const span =
      call.http !== undefined && call.envelope?.trace === undefined
        ? new RawSpan(operation, requestId, "entry", "ingress")
        : this.#begin(operation, call, requestId, call.depth !== undefined && !origin ? "entry" : undefined);
    span.nested = !origin && span.parent !== undefined && (call.http !== undefined || call.depth !== undefined);
    span.origin = origin;
    this.#record(span, call);
    return (outcome) => {
      const { bodies } = this.#history;
      if (outcome.ok && span.recording && bodies) {
        span.recording.responseSize = outcome.body.length;
        span.recording.responseAt = bodies.write(outcome.body, outcome.body.length);
      }
      this.#history.end(span, outcome.ok ? undefined : outcome.error);
    };
  }

  service(service: string, request: ServiceRequest): (error?: CallError) => void {
    const args: ServiceArgs = request.args ?? {};
    const subject = subjectOf(service, request.module, args);
    if (!subject) return ignore;
    // What a module does as it loads belongs to no request.
    const parent = request.requestId === undefined ? undefined : "entry";
    request.requestId ??= crypto.randomUUID();
    const span = this.#begin(this.#history.operations.find(...subject), request, request.requestId, parent);
    span.nested = parent !== undefined;
    if (typeof args.key === "string") span.detail = args.key;
    this.#record(span, request);
    return (error) => this.#history.end(span, error);
  }

  /** Puts the new span in the carrier's envelope, so that what follows from it becomes its child. */
  #begin(operation: Operation, carrier: Pick<Call, "envelope">, requestId: string, implied?: SpanRef): RawSpan {
    const parent = readTraceparent(carrier.envelope?.trace) ?? implied;
    const trace = this.#namer.childOf(parent, requestId);
    carrier.envelope = { ...carrier.envelope, trace };
    return new RawSpan(operation, requestId, trace, parent);
  }

  #record(span: RawSpan, { body, http, envelope }: Pick<Call, "body" | "http" | "envelope">): void {
    const { bodies } = this.#history;
    if (!bodies) return;
    const requestSize = sizeOf(body);
    const requestAt = bodies.write(body, requestSize);
    // A replay makes a trace of its own, so an envelope with nothing else is not worth holding.
    const carried = envelope?.headers || envelope?.principal ? envelope : undefined;
    span.recording = { requestAt, requestSize, responseAt: -1, responseSize: 0, http, envelope: carried };
  }
}

function ignore(): void {}

/** The arguments come from a module, and nothing has checked them yet. */
function subjectOf(service: string, module: string, args: ServiceArgs): [Kind, string, string] | undefined {
  const text = (value: unknown): string => (typeof value === "string" ? value : "unknown");
  switch (service) {
    case "publish":
      return ["publish", module, text(args.topic)];
    case "fsm.send":
      return ["send", module, text(args.fsm)];
    case "callAsync":
      return ["send", text(args.verb?.ref?.module), text(args.verb?.ref?.name)];
    case "agent.send":
      return ["send", text(args.agent?.module), `${text(args.agent?.name)}.${text(args.method)}`];
    case "lease.take":
      return ["wait", "", "lease"];
    case "quota.take":
      return ["wait", "", `quota ${text(args.name)}`];
    default:
      return undefined;
  }
}
