import { formatDuration } from "../../../schema/duration.ts";
import { refKey } from "../../../schema/model.ts";
import type { Log } from "../../base/log.ts";
import type { Call, CallError, Invoke, InvokeInOrder, Origin } from "../../router/call.ts";
import type { Mailbox, Message } from "../../store/mailboxes.ts";
import type { Draft } from "./draft.ts";
import type { Ending, Finish, Queue, Target } from "./queue.ts";
import { judge, needsIsolation, type Trouble, troubleOf, type Verdict } from "./retry-policy.ts";

export interface Courier {
  invoke: Invoke;
  invokeInOrder: InvokeInOrder;
  log: Log;
}

/** What came of giving a mailbox's next messages to a runner. */
interface Report {
  /** How many succeeded with nothing more to do than to move the cursor. */
  passed: number;
  /** What became of the message after those. */
  last?: { message: Message; result: Ending | Verdict; cause?: CallError["cause"] };
}

interface Try {
  target: Target;
  trouble: Trouble;
  message: Message;
  call: Call;
}

export async function deliver(courier: Courier, queue: Queue, mailbox: Mailbox, batch: Message[]): Promise<Report> {
  if (batch.length === 1 && batch[0]) return deliverOne(courier, queue, mailbox, batch[0]);
  const origin = { ...queue.origin(mailbox), attempt: 1 };
  const calls = batch.map((message) => callOf(queue.target(message), message, origin));
  const outcomes = await courier.invokeInOrder(calls);
  const [outcome, message, call] = [outcomes.at(-1), batch[outcomes.length - 1], calls[outcomes.length - 1]];
  if (!outcome || !message || !call || outcome.ok) return { passed: outcomes.length };
  const target = queue.target(message);
  const last = failed(courier.log, { target, trouble: troubleOf(mailbox), message, call }, outcome.error);
  return { passed: outcomes.length - 1, last };
}

/** The edit that records a report. */
export function settlement(queue: Queue, claimed: Mailbox, { passed, last }: Report): Finish {
  const result = last?.result;
  const finish = last && result && result.kind !== "again" ? queue.finish(claimed, last.message, result) : undefined;
  return {
    ...finish,
    apply(draft: Draft, mailbox: Mailbox): void {
      mailbox.cursor += passed + (finish ? 1 : 0);
      if (result?.kind === "again") {
        mailbox.trouble = JSON.stringify(result.trouble);
        mailbox.dueAt = draft.now + result.delayMs;
        return;
      }
      mailbox.trouble = null;
      mailbox.dueAt = mailbox.cursor < mailbox.head ? draft.now : null;
      finish?.apply(draft, mailbox);
    },
  };
}

async function deliverOne(courier: Courier, queue: Queue, mailbox: Mailbox, stored: Message): Promise<Report> {
  let message = stored;
  const target = queue.target(message);
  const trouble = troubleOf(mailbox);
  const { failures, error = "" } = trouble;
  const call = callOf(target, message, { ...queue.origin(mailbox), attempt: failures + 1, catching: trouble.catching });
  if (needsIsolation(trouble)) call.isolated = true;
  if (trouble.catching) {
    // A deploy has taken the catch verb away.
    if (!target.retry?.catch) return { passed: 0, last: { message, result: { kind: "exhausted", error, failures } } };
    const { verb, requestType } = target;
    call.verb = target.retry.catch;
    call.body = withRaw({ verb, requestType, error }, { request: message.body });
    call.context = undefined;
  }
  const outcome = await courier.invoke(call);
  // What follows from this delivery continues its trace.
  if (call.envelope?.trace) message = { ...message, envelope: JSON.stringify(call.envelope) };
  if (!outcome.ok) return { passed: 0, last: failed(courier.log, { target, trouble, message, call }, outcome.error) };
  if (trouble.catching) return { passed: 0, last: { message, result: { kind: "caught", error, failures } } };
  return queue.inBulk ? { passed: 1 } : { passed: 0, last: { message, result: { kind: "succeeded", outcome } } };
}

/** JSON for `fields`, which is not empty, with members that are JSON already. Parsing those would round big integers. */
export function withRaw(fields: object, raw: Record<string, string>): string {
  const members = Object.entries(raw).map(([name, json]) => `,${JSON.stringify(name)}:${json || "null"}`);
  return `${JSON.stringify(fields).slice(0, -1)}${members.join("")}}`;
}

function callOf({ verb, context }: Target, { body, requestId, envelope }: Message, origin: Origin): Call {
  return {
    verb,
    body,
    requestId,
    background: true,
    context,
    origin,
    envelope: envelope === null ? undefined : JSON.parse(envelope),
  };
}

/** The only place that logs it: the runner leaves that to us. */
function failed(log: Log, { target, trouble, message, call }: Try, error: CallError): Report["last"] {
  const result = judge(trouble, error, target.retry);
  if (error.cause !== "interrupted") {
    log({
      level: result.kind === "again" ? "warn" : "error",
      message: `delivery failed, ${nextStep(target, trouble, result)}: ${error.message}`,
      source: refKey(call.verb),
      requestId: message.requestId,
      trace: call.envelope?.trace,
      stack: error.stack,
    });
  }
  return { message, result, cause: error.cause };
}

function nextStep({ deadLetter }: Target, before: Trouble, verdict: Verdict): string {
  if (verdict.kind === "exhausted" && deadLetter) return `giving up (it goes to the topic ${refKey(deadLetter)})`;
  if (verdict.kind !== "again") return "giving up (see ftl async list --failed)";
  if (verdict.trouble.catching && !before.catching) return "calling the catch verb";
  return verdict.delayMs === 0 ? "trying again" : `trying again in ${formatDuration(verdict.delayMs)}`;
}
