import { FtlError } from "../../schema/errors.ts";
import { type Agent, type AgentMethod, declsOf, type Ref, refKey } from "../../schema/model.ts";
import { unknown } from "../durable/admin/admin.ts";
import { derivedId } from "../durable/async-calls.ts";
import type { Catalog } from "../durable/catalog.ts";
import type { AgentRequest } from "../ingress/agent-gateway.ts";
import type { Holder, Outcome } from "../router/call.ts";
import { checkSize } from "../sdk/durable/protocol.ts";
import { withoutCredentials } from "../sdk/envelope.ts";
import { storeError } from "../store/store-error.ts";
import { callFor } from "./attempts.ts";
import { enqueue } from "./enqueue.ts";
import { agentName, canonicalKey } from "./keys.ts";
import type { Parts } from "./parts.ts";
import type { Residents } from "./residents.ts";
import type { Ticket } from "./ticket.ts";

interface Request extends AgentRequest {
  /** The calling module, which must be allowed to see the agent. */
  caller?: string;
  holder?: Holder;
}

/** Callers that may wait on one node. Beyond it, they are told to come back. */
const maxWaiters = 32_768;

/** Turns requests into invocations, wherever they come from. */
export class Invoker {
  readonly #parts: Parts;
  readonly #residents: Residents;
  readonly #catalog: () => Catalog;

  constructor(parts: Parts, residents: Residents, catalog: () => Catalog) {
    this.#parts = parts;
    this.#residents = residents;
    this.#catalog = catalog;
  }

  agent(ref: Ref): Agent {
    const catalog = this.#catalog();
    const agent = catalog.find("agent", ref);
    if (agent) return agent;
    const known = catalog.modules.flatMap((module) =>
      declsOf(module, "agent").map(({ name }) => `${module.name}.${name}`),
    );
    throw unknown("agent", refKey(ref), known);
  }

  method(ref: Ref, name: string): AgentMethod {
    const { methods } = this.agent(ref);
    const method = methods.find((candidate) => candidate.name === name);
    if (method) return method;
    throw unknown(
      `method of ${refKey(ref)} named`,
      name,
      methods.map((known) => known.name),
    );
  }

  /** Throws `FtlError`. */
  ticket(request: Request, mode: Ticket["mode"]): Ticket {
    const { agent, method, caller, idempotencyKey, requestId, holder } = request;
    const { visibility, phantom } = this.agent(agent);
    this.method(agent, method);
    if (visibility === "private" && caller !== undefined && caller !== agent.module) {
      throw new FtlError("permission_denied", `${refKey(agent)} is not exported, so ${caller} cannot call it`);
    }
    const key = canonicalKey(request.identity);
    const id =
      idempotencyKey === undefined
        ? crypto.randomUUID()
        : derivedId("agent", refKey(agent), key, method, idempotencyKey);
    return {
      id,
      key,
      method,
      args: checkSize("the invocation", request.args),
      mode,
      keep: idempotencyKey !== undefined || mode === "start" || undefined,
      holder: mode === "call" ? holder : undefined,
      agent,
      name: agentName(agent, key, phantom && id),
      requestId,
      // Also where it is never stored, so that the code sees the same in either case.
      envelope: withoutCredentials(request.envelope),
    };
  }

  async call(request: Request): Promise<Outcome> {
    const { store, invoke, waiters } = this.#parts;
    const ticket = this.ticket(request, "call");
    const { phantom } = this.agent(ticket.agent);
    if (phantom && !ticket.keep) return invoke(callFor(ticket, { identity: ticket.key }));
    if (this.method(ticket.agent, ticket.method).readOnly) {
      const [mailbox] = await store.get([ticket.name]).catch((error) => Promise.reject(storeError(error)));
      return invoke(callFor(ticket, { identity: ticket.key, state: mailbox?.state ?? undefined }));
    }
    if (waiters.size >= maxWaiters) throw new FtlError("unavailable", "too many callers are waiting for agents");
    const repeated = waiters.has(ticket.id);
    const outcome = waiters.wait(ticket.id, request.callerGone);
    if (!repeated) this.#residents.submit(ticket);
    return outcome;
  }

  /** Stores an invocation, and gives its id. */
  async send(request: Request, mode: "start" | "trigger"): Promise<string> {
    const ticket = this.ticket(request, mode);
    await this.#parts.commit(enqueue(this.#parts.hints, ticket));
    return ticket.id;
  }
}
