import { AsyncLocalStorage } from "node:async_hooks";
import { FtlError } from "../../schema/errors.ts";
import { BusyMap } from "../base/busy-map.ts";
import type { LogEntry } from "../base/log.ts";
import type { CallError } from "../router/call.ts";
import type { Outbox } from "../router/channel.ts";
import type { FromRunner, Lineage, ToRunner } from "../router/protocol.ts";
import type { JournalMark } from "../sdk/agents/protocol.ts";
import type { NodeReply, VerbTarget } from "../sdk/host.ts";
import type { RunningCall } from "./invocation.ts";

/** Another verb's failure, or the node's. Thrown on unchanged, it stays as private as it was. */
export class RemoteError extends FtlError {
  readonly #origin: CallError;

  constructor(origin: CallError) {
    super(origin.code, origin.message);
    this.#origin = origin;
  }

  static originOf(error: RemoteError): CallError {
    return error.#origin;
  }
}

/** What a module sends to its node, tagged with the call in which it does so. */
export class NodeLink {
  readonly current = new AsyncLocalStorage<RunningCall>();
  module = "";
  readonly #outbox: Outbox<FromRunner>;
  readonly #waiting = new BusyMap<number, PromiseWithResolvers<NodeReply>>();
  readonly #decoder = new TextDecoder();
  #nextId = 1;

  constructor(outbox: Outbox<FromRunner>) {
    this.#outbox = outbox;
  }

  call({ ref, delegated }: VerbTarget, body: string): Promise<NodeReply> {
    const id = this.#nextId++;
    const { requestId, depth, deadline, envelope, holder } = this.#lineage();
    this.#outbox.send({ t: "call", id, verb: ref, delegated, requestId, depth, deadline, envelope, holder }, body);
    return this.#reply(id);
  }

  request(service: string, args: unknown, body?: string, journal?: JournalMark): Promise<NodeReply> {
    const id = this.#nextId++;
    const { requestId, envelope, holder } = this.#lineage();
    this.#outbox.send({ t: "request", id, service, args, journal, requestId, envelope, holder }, body);
    return this.#reply(id);
  }

  log(entry: Omit<LogEntry, "source" | "requestId">, call: RunningCall | undefined = this.current.getStore()): void {
    const source = call ? `${this.module}.${call.verb}` : this.module;
    this.#outbox.send({
      t: "log",
      entry: { ...entry, source, requestId: call?.requestId, trace: call?.envelope?.trace },
    });
  }

  settle({ id, value, error, headers }: Extract<ToRunner, { t: "reply" }>, body: Uint8Array): void {
    const waiting = this.#waiting.get(id);
    this.#waiting.delete(id);
    if (error) waiting?.reject(new RemoteError(error));
    else waiting?.resolve({ value, headers, body: this.#decoder.decode(body) });
  }

  #reply(id: number): Promise<NodeReply> {
    const waiting = Promise.withResolvers<NodeReply>();
    this.#waiting.set(id, waiting);
    return waiting.promise;
  }

  #lineage(): Lineage {
    return this.current.getStore()?.lineage() ?? {};
  }
}
