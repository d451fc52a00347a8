import { FtlError } from "../../schema/errors.ts";
import { declsOf, type Fsm, parseRef, type Ref, refKey } from "../../schema/model.ts";
import type { FsmInstance } from "../sdk/api/durable.ts";
import { type FsmContext, type FsmEffects, nextStates, refuseTransition } from "../sdk/durable/protocol.ts";
import type { Mailbox, Message } from "../store/mailboxes.ts";
import { addFailure } from "./async-calls.ts";
import type { Catalog } from "./catalog.ts";
import type { Draft, Letter } from "./dispatch/draft.ts";
import type { Change } from "./dispatch/group-commit.ts";
import type { Queue } from "./dispatch/queue.ts";

/** The state of the mailbox `fsm/<module>.<fsm>/<key>`. Its messages are its transitions, and so its history. */
interface InstanceState {
  /** The last state whose verb succeeded. */
  state?: string;
  /** The state that it is moving to, or failed to reach. */
  next?: string;
  error?: string;
}

export const fsmPrefix = "fsm/";
/** How many transitions an instance remembers. */
export const historyLength = 100;
/** In place of a request's id, it marks a step of the history that an operator made and no verb ran for. */
export const movedByOperator = "ftl fsm move";
const wayOut = "ftl fsm move puts it in another state, and ftl fsm cancel ends it";

const statuses = { open: "running", done: "completed", failed: "failed" } as const;

export function instanceName(fsm: string, key: string): string {
  return `${fsmPrefix}${fsm}/${key}`;
}

export function instanceStateOf(mailbox: Mailbox): InstanceState {
  return JSON.parse(mailbox.state ?? "{}");
}

export function instanceOf(mailbox: Mailbox): FsmInstance {
  return {
    status: statuses[mailbox.status],
    state: instanceStateOf(mailbox).state,
    transitioning: mailbox.status === "open" && mailbox.cursor < mailbox.head,
  };
}

export function statesOf({ starts, transitions }: Fsm): string[] {
  return [...new Set([...starts, ...transitions.flatMap(({ from, to }) => [from, to])])];
}

/** Why an instance that an earlier version of the machine left running in `state` cannot go on. */
export function deadEndAt(fsm: Fsm, state: string): string | undefined {
  if (nextStates(fsm, state).length > 0) return undefined;
  return `its state ${state} ${statesOf(fsm).includes(state) ? "no longer has a way out" : "is no longer in the machine"}`;
}

export function sendEvent(event: { module: string; fsm: Fsm; key: string; state: string; letter: Letter }): Change {
  const { module, fsm, key, state, letter } = event;
  const machine = `${module}.${fsm.name}`;
  const name = instanceName(machine, key);
  return {
    names: [name],
    size: letter.body.length,
    apply(draft) {
      const mailbox = draft.get(name);
      const subject = `${machine} ${JSON.stringify(key)}`;
      if (mailbox) checkAtRest(subject, mailbox, fsm, state);
      const from = mailbox && instanceStateOf(mailbox).state;
      const deadEnd = from === undefined ? undefined : deadEndAt(fsm, from);
      if (deadEnd)
        throw new FtlError("failed_precondition", `${subject} cannot move to ${state}: ${deadEnd}; ${wayOut}`);
      if (!nextStates(fsm, from).includes(state)) throw refuseTransition(subject, fsm, from, state);
      begin(draft, mailbox ?? draft.create(name, fsmPrefix + machine), { module, name: state }, letter);
    },
  };
}

export function fsmQueues(catalog: Catalog, retentionMs: number): Queue[] {
  return catalog.modules.flatMap((module) =>
    declsOf(module, "fsm").map((fsm) => queueOf(catalog, module.name, fsm, retentionMs)),
  );
}

function queueOf(catalog: Catalog, module: string, fsm: Fsm, retentionMs: number): Queue {
  const machine = `${module}.${fsm.name}`;
  const context: FsmContext = { fsm: fsm.name };
  const keyOf = ({ name }: Mailbox): string => name.slice(instanceName(machine, "").length);
  const stateOf = ({ verb }: Message): Ref => parseRef(verb ?? "") ?? { module, name: "" };
  return {
    name: fsmPrefix + machine,
    target: (message) => ({ ...catalog.target(stateOf(message), fsm.retry), context }),
    origin: (mailbox) => ({ kind: "fsm", name: machine, key: keyOf(mailbox) }),
    finish: (_, message, ending) => ({
      apply(draft, mailbox) {
        const verb = stateOf(message);
        if (ending.kind === "succeeded") {
          mailbox.state = JSON.stringify({ state: verb.name } satisfies InstanceState);
          const { next } = (ending.outcome.effects ?? {}) as FsmEffects;
          if (next) begin(draft, mailbox, { module, name: next.state }, { ...message, body: next.body });
          else if (nextStates(fsm, verb.name).length === 0) {
            mailbox.status = "done";
            mailbox.expiresAt = draft.now + retentionMs;
          }
          return;
        }
        // The message stays undelivered, for a retry from the failed list.
        mailbox.cursor--;
        mailbox.dueAt = null;
        mailbox.status = "failed";
        mailbox.state = JSON.stringify({ ...instanceStateOf(mailbox), error: ending.error });
        const key = keyOf(mailbox);
        if (ending.kind === "caught") mailbox.expiresAt = draft.now + retentionMs;
        else addFailure(draft, { origin: { kind: "fsm", name: machine, key }, verb, message, defeat: ending });
      },
    }),
  };
}

function checkAtRest(subject: string, mailbox: Mailbox, fsm: Fsm, wanted: string): void {
  const { status, transitioning } = instanceOf(mailbox);
  if (status === "running" && !transitioning) return;
  const { next } = instanceStateOf(mailbox);
  const reason = transitioning
    ? `it is still moving to ${next}, after which it can move to ${nextStates(fsm, next).join(", ") || "no state"}`
    : `it has ${status}, and can move to no state`;
  throw new FtlError("failed_precondition", `${subject} cannot move to ${wanted}: ${reason}`);
}

export function begin(draft: Draft, mailbox: Mailbox, state: Ref, letter: Letter): void {
  mailbox.state = JSON.stringify({ ...instanceStateOf(mailbox), next: state.name });
  draft.enqueue(mailbox, { ...letter, verb: refKey(state) });
  const forgotten = mailbox.head - historyLength;
  if (forgotten > 0) draft.trim({ log: mailbox.name, after: forgotten - 1, through: forgotten });
}
