import { FtlError } from "../../schema/errors.ts";
import { refKey } from "../../schema/model.ts";
import { addCall } from "../durable/async-calls.ts";
import type { Change } from "../durable/dispatch/group-commit.ts";
import type { Service, ServiceRequest } from "../router/call.ts";
import type { AgentRequests, JournalMark } from "../sdk/agents/protocol.ts";
import type { Attempts } from "./attempts.ts";
import { breakCycle } from "./cycles.ts";
import { enqueue } from "./enqueue.ts";
import type { Invoker } from "./invoker.ts";
import type { Parts } from "./parts.ts";
import { resultOf } from "./results.ts";
import type { Run } from "./run.ts";
import { letterFor } from "./ticket.ts";
import type { Webhooks } from "./webhooks.ts";

interface Helpers {
  parts: Parts;
  invoker: Invoker;
  attempts: Attempts;
  webhooks: Webhooks;
}

type Handlers = {
  [Name in keyof AgentRequests]: (args: AgentRequests[Name], request: ServiceRequest) => ReturnType<Service>;
};

const utf8 = new TextDecoder();

/** The run that a runner names, which must be one of its own module's. */
export function runOf(attempts: Attempts, id: string | undefined, { module }: ServiceRequest): Run {
  const run = attempts.run(id ?? "");
  if (run?.ticket.agent.module !== module) throw new FtlError("aborted", "this attempt at the invocation is over");
  return run;
}

/** What runners may ask about agents. */
export function agentServices({ parts, invoker, attempts, webhooks }: Helpers): Record<string, Service> {
  function journalled(request: ServiceRequest): [Run, JournalMark] {
    return [runOf(attempts, request.journal?.run, request), request.journal as JournalMark];
  }

  /** Commits a message, with its entry if an agent sends it. */
  async function send<T>(request: ServiceRequest, change: Change<T>, id: string): Promise<T | undefined> {
    if (!request.journal) return parts.commit(change);
    const [run, mark] = journalled(request);
    return run.send(mark, change, () => id);
  }

  function record(request: ServiceRequest): Promise<void> {
    const [run, mark] = journalled(request);
    const recorded = utf8.decode(request.body);
    // PostgreSQL's text cannot hold it, so it would fail the commit that others share. No JSON has one.
    if (recorded.includes("\0")) throw new FtlError("invalid_argument", "the entry is not JSON");
    return run.record(mark, recorded);
  }

  const handlers: Handlers = {
    async "agent.send"({ wait, at, ...target }, request) {
      const { module: caller, envelope, holder, body, runnerGone, requestId = crypto.randomUUID() } = request;
      const asked = {
        ...target,
        args: utf8.decode(body),
        requestId,
        envelope,
        caller,
        holder,
        idempotencyKey: undefined,
      };
      if (wait && !request.journal) {
        return resultOf(await invoker.call({ ...asked, callerGone: () => runnerGone.aborted }));
      }
      const ticket = invoker.ticket(asked, wait ? "call" : "trigger");
      if (wait) ticket.keep = true;
      if (at !== undefined) await send(request, addCall({ id: ticket.id, letter: letterFor(ticket), at }), ticket.id);
      else if ((await send(request, enqueue(parts.hints, ticket), ticket.id))?.mayDeadlock)
        await breakCycle(parts, ticket);
      return { value: ticket.id };
    },

    async "agent.webhook"({ type }, request) {
      const [run, mark] = journalled(request);
      const { mount, phantom } = invoker.agent(run.ticket.agent);
      const lack = phantom ? "is a phantom" : mount === undefined ? "has no mount" : undefined;
      if (lack)
        throw new FtlError("failed_precondition", `${refKey(run.ticket.agent)} ${lack}, so it cannot have webhooks`);
      await run.send(mark, webhooks.create(run, type));
      return undefined;
    },

    async "agent.begin"({ run }, request) {
      await runOf(attempts, run, request).begin();
      return undefined;
    },

    async "agent.record"(_, request) {
      await record(request);
      return undefined;
    },

    async "agent.next"({ run, waits, idle }, request) {
      // A failure ends the run, which the reply then says.
      if (request.journal) record(request).catch(() => {});
      return { value: await runOf(attempts, run, request).next(waits, idle) };
    },
  };

  // The arguments come from the SDK of this same binary.
  const serve =
    (handle: Handlers[keyof Handlers]): Service =>
    (request) =>
      handle(request.args as never, request);
  return Object.fromEntries(Object.entries(handlers).map(([name, handle]) => [name, serve(handle)]));
}
