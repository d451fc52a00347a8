import { FtlError } from "../../schema/errors.ts";
import { sourceMapFile } from "../artefact/manifest.ts";
import { BusyMap } from "../base/busy-map.ts";
import { messageOf } from "../base/failure.ts";
import type { Body, CallError, HttpParts } from "../router/call.ts";
import type { Outbox } from "../router/channel.ts";
import type { FromRunner, ResultMessage, ToRunner } from "../router/protocol.ts";
import { asBadInput, blameEmptyQuery } from "../sdk/database/index.ts";
import { pickHeaders } from "../sdk/envelope.ts";
import type { SettingValues } from "../sdk/host.ts";
import { ArtefactFiles } from "./artefact-files.ts";
import type { Handler, Wire } from "./handler.ts";
import { RunningCall } from "./invocation.ts";
import { loadModule } from "./load-module.ts";
import { NodeLink, RemoteError } from "./node-link.ts";
import { Sequence } from "./sequence.ts";
import { StackMapper } from "./stack.ts";
import { VerbTargets } from "./verb-targets.ts";

/** What `ftl test` replaces, to run a module from its source. */
interface Hosting {
  load: typeof loadModule;
  stacks: Pick<StackMapper, "describe">;
  targets: VerbTargets;
}

/** Hosts one module: acts on each message from the node. */
export class Runner {
  readonly #outbox: Outbox<FromRunner>;
  readonly #link: NodeLink;
  readonly #targets: VerbTargets;
  readonly #loadModule: Hosting["load"];
  /** The calls that are waiting for something. */
  readonly #running = new BusyMap<number, RunningCall>();
  readonly #stacks: Hosting["stacks"];
  #files: ArtefactFiles | undefined;
  #sequence: Sequence | undefined;
  #handlers = new Map<string, Handler>();
  #settings: SettingValues = { config: {}, secrets: {} };

  constructor(outbox: Outbox<FromRunner>, hosting?: Hosting) {
    this.#targets = hosting?.targets ?? new VerbTargets();
    this.#loadModule = hosting?.load ?? loadModule;
    this.#stacks = hosting?.stacks ?? new StackMapper(() => this.#files?.text(sourceMapFile) ?? "");
    this.#outbox = outbox;
    this.#link = new NodeLink(outbox);
  }

  readonly receive = (message: ToRunner, body: Uint8Array): void => {
    switch (message.t) {
      case "call":
        if (this.#sequence?.add(message, body)) break;
        this.#start(new RunningCall(message), body);
        break;
      case "sequence":
        this.#sequence = new Sequence(message.length, {
          start: (call, request) => this.#start(call, request),
          skip: (ids) => this.#outbox.send({ t: "skipped", ids }),
        });
        break;
      case "reply":
        this.#link.settle(message, body);
        break;
      case "expire":
        this.#expire(message.id, message.message);
        break;
      case "settings":
        this.#settings = message.settings;
        break;
      case "directory":
        this.#targets.learn(message.modules);
        break;
      case "load":
        void this.#load(message);
        break;
      case "stop":
        process.exit(0);
    }
  };

  report(what: string, error: unknown): void {
    this.#link.log({ level: "error", message: `${what}: ${messageOf(error)}`, stack: this.#stacks.describe(error) });
  }

  async #load({ dir, manifest, settings, trust }: Extract<ToRunner, { t: "load" }>): Promise<void> {
    try {
      const files = new ArtefactFiles(dir, manifest);
      this.#settings = settings;
      if (trust) (await import("../integrity/check-manifest.ts")).checkManifest(files.manifestBytes, trust);
      this.#files = files;
      this.#link.module = files.manifest.module;
      const options = { files, link: this.#link, targets: this.#targets, settings: () => this.#settings };
      this.#handlers = await this.#loadModule(options);
      this.#outbox.send({ t: "ready" });
    } catch (error) {
      this.#outbox.send({ t: "failed", reason: this.#stacks.describe(error) });
    }
  }

  #start(call: RunningCall, body: Uint8Array): void {
    const { message } = call;
    // The node sends only verbs of the schema from which the handlers were made.
    const handler = this.#handlers.get(message.verb) as Handler;
    const wire = message.http ? handler.http() : handler.json();
    const refuse = (error: unknown): void => {
      if (this.#answerAsModule(call, new FtlError("invalid_argument", messageOf(error)))) return;
      this.#reject(call, { code: "invalid_argument", message: messageOf(error), cause: "request" });
    };
    try {
      const request = wire.read(body, message.http as HttpParts, message.envelope?.principal);
      if (request instanceof Promise) request.then((value) => this.#run(call, handler, wire, value), refuse);
      else this.#run(call, handler, wire, request);
    } catch (error) {
      refuse(error);
    }
  }

  #run(call: RunningCall, handler: Handler, wire: Pick<Wire<unknown>, "write">, request: unknown): void {
    try {
      const response = this.#link.current.run(call, handler.run, request);
      if (!isThenable(response)) {
        this.#succeed(call, wire, response);
        return;
      }
      this.#running.set(call.message.id, call);
      response.then(
        (value) => this.#succeed(call, wire, value),
        (error) => this.#fail(call, error),
      );
    } catch (error) {
      this.#fail(call, error);
    }
  }

  #succeed(call: RunningCall, wire: Pick<Wire<unknown>, "write">, response: unknown): void {
    if (call.finished) return;
    try {
      const { body, http } = wire.write(response);
      this.#finish(call, { t: "result", id: call.message.id, effects: call.effects, http }, body);
    } catch (error) {
      this.#fail(call, error);
    }
  }

  #fail(call: RunningCall, thrown: unknown): void {
    if (call.finished) return;
    blameEmptyQuery(thrown, call);
    const error = asBadInput(thrown) ?? thrown;
    const isPrivate = error instanceof RemoteError && RemoteError.originOf(error).private;
    if (error instanceof FtlError && !isPrivate && this.#answerAsModule(call, error)) return;
    if (error instanceof RemoteError) {
      this.#reject(call, { ...RemoteError.originOf(error), message: error.message, cause: undefined });
    } else if (error instanceof FtlError) {
      this.#reject(call, { code: error.code, message: error.message });
    } else {
      const failure = { message: messageOf(error), stack: this.#stacks.describe(error) };
      if (!call.message.dispatched) this.#link.log({ level: "error", ...failure }, call);
      this.#reject(call, { code: "internal", ...failure, private: true });
    }
  }

  /** Answers a request to a route by the module's `onError`, and says whether there is one. */
  #answerAsModule(call: RunningCall, error: FtlError): boolean {
    const respond = call.message.http && this.#handlers.get(call.verb)?.httpFailure;
    if (!respond) return false;
    try {
      const { body, http } = this.#link.current.run(call, respond, error);
      this.#finish(call, { t: "result", id: call.message.id, http }, body);
    } catch (cause) {
      this.#fail(call, new Error(`onError failed: ${messageOf(cause)}`, { cause }));
    }
    return true;
  }

  #expire(id: number, message: string): void {
    const call = this.#running.get(id);
    if (!call) return;
    if (!call.message.dispatched) this.#link.log({ level: "warn", message }, call);
    this.#reject(call, { code: "deadline_exceeded", message });
    call.expire(message);
  }

  #reject(call: RunningCall, error: CallError): void {
    this.#finish(call, { t: "result", id: call.message.id, error });
  }

  #finish(call: RunningCall, result: ResultMessage, body?: Body): void {
    call.finished = true;
    this.#running.delete(result.id);
    const headers = call.envelope?.headers;
    if (headers) result.headers = pickHeaders(this.#handlers.get(call.verb)?.responseHeaders, (name) => headers[name]);
    if (call.leases) this.#warnOfLeases(call, call.leases);
    this.#outbox.send(result, body);
    call.onFinish?.(result.error === undefined);
  }

  #warnOfLeases(call: RunningCall, leases: Set<{ key: string }>): void {
    for (const { key } of leases) {
      const problem = `the call has ended and still holds the lease ${JSON.stringify(key)}`;
      const message = `${problem}, which renews itself until it is released; "await using" releases it with its block`;
      this.#link.log({ level: "warn", message }, call);
    }
  }
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === "function";
}
