import { parseCron } from "../../schema/cron.ts";
import { FtlError } from "../../schema/errors.ts";
import { declsOf, type Ref, refKey } from "../../schema/model.ts";
import type { Mailbox } from "../store/mailboxes.ts";
import { addFailure, callPrefix, derivedId } from "./async-calls.ts";
import type { Catalog } from "./catalog.ts";
import type { Draft } from "./dispatch/draft.ts";
import type { Change } from "./dispatch/group-commit.ts";
import type { Queue } from "./dispatch/queue.ts";

/**
 * The state of the mailbox `cron/<module>.<verb>`. It always holds one message, the next tick, and the commit
 * that ends a tick adds the following one. So ticks cannot overlap, repeat or pile up.
 */
interface CronState {
  pattern: string;
  lastRunAt?: number;
  lastError?: string;
}

export const cronPrefix = "cron/";

export function cronStateOf(mailbox: Mailbox): CronState {
  return JSON.parse(mailbox.state ?? "{}");
}

export function cronJobs(catalog: Catalog): { verb: Ref; name: string; pattern: string }[] {
  return catalog.modules.flatMap((module) =>
    declsOf(module, "verb").flatMap(({ name, cron }) => {
      const verb = { module: module.name, name };
      return cron === undefined ? [] : [{ verb, name: cronPrefix + refKey(verb), pattern: cron }];
    }),
  );
}

/** Schedules new jobs and those whose pattern has changed. The others keep a tick that they missed. */
export function scheduleJobs(catalog: Catalog): Change {
  const jobs = cronJobs(catalog);
  return {
    names: jobs.map(({ name }) => name),
    apply(draft) {
      for (const { name, pattern } of jobs) {
        const mailbox = draft.get(name) ?? draft.create(name, name);
        const state = cronStateOf(mailbox);
        if (state.pattern === pattern) continue;
        mailbox.state = JSON.stringify({ ...state, pattern });
        // A tick that has begun is seen through, and the new pattern follows it.
        if (mailbox.owner === null && mailbox.trouble === null) scheduleTick(draft, mailbox);
      }
    },
  };
}

/** Brings the next tick forward to now. The schedule goes on after it. */
export function fireNow(draft: Draft, verb: string): void {
  const mailbox = draft.get(cronPrefix + verb);
  if (!mailbox) throw new FtlError("not_found", `${verb} is not a cron job`);
  if (mailbox.owner !== null) throw new FtlError("failed_precondition", `${verb} is running, and runs never overlap`);
  mailbox.dueAt = draft.now;
}

export function cronQueues(catalog: Catalog): Queue[] {
  return cronJobs(catalog).map(({ verb, name }): Queue => {
    // Ticks are all alike, so a job has one entry on the failed list however often it fails.
    const id = derivedId(name);
    return {
      name,
      target: () => catalog.target(verb),
      origin: () => ({ kind: "cron" }),
      finish: (_, message, ending) => ({
        names: [callPrefix + id],
        apply(draft, mailbox) {
          const lastError = ending.kind === "succeeded" ? undefined : ending.error;
          mailbox.state = JSON.stringify({ ...cronStateOf(mailbox), lastRunAt: draft.now, lastError });
          draft.trim({ log: name, after: message.seq - 1, through: message.seq });
          scheduleTick(draft, mailbox);
          if (ending.kind === "succeeded" || ending.kind === "caught") return;
          addFailure(draft, { id, origin: { kind: "cron", name: refKey(verb) }, verb, message, defeat: ending });
        },
      }),
    };
  });
}

function scheduleTick(draft: Draft, mailbox: Mailbox): void {
  if (mailbox.cursor === mailbox.head) {
    draft.enqueue(mailbox, { verb: null, body: "{}", requestId: Bun.randomUUIDv7(), envelope: null });
  }
  mailbox.dueAt = parseCron(cronStateOf(mailbox).pattern).next(draft.now) ?? null;
}
