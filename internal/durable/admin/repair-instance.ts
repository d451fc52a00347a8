import { FtlError } from "../../../schema/errors.ts";
import { nextStates } from "../../sdk/durable/protocol.ts";
import type { Mailbox } from "../../store/mailboxes.ts";
import type { Draft } from "../dispatch/draft.ts";
import { begin, instanceName, instanceOf, instanceStateOf, movedByOperator, statesOf } from "../fsm.ts";
import type { Admin, Reply } from "./admin.ts";
import { deployedMachine, infoOf, machineName, noInstance } from "./instances.ts";

export async function moveInstance(
  admin: Admin,
  { key, to, from, ...request }: { fsm: string; key: string; to: string; from?: string },
): Reply<"moveFsmInstance"> {
  const fsm = await machineName(admin, request.fsm);
  const machine = deployedMachine(admin, fsm);
  if (!machine) throw new FtlError("failed_precondition", `${fsm} is not deployed, and has no state to move to`);
  const states = statesOf(machine);
  if (!states.includes(to)) {
    throw new FtlError("invalid_argument", `${fsm} has no state ${JSON.stringify(to)}: it has ${states.join(", ")}`);
  }
  return repair(admin, fsm, key, {
    objection(mailbox) {
      const { status, state, transitioning } = instanceOf(mailbox);
      if (status === "completed") return "has completed";
      if (transitioning) return `is moving to ${instanceStateOf(mailbox).next}: wait, or end that with ftl fsm cancel`;
      // A retry from the failed list would resume a transition that the move has dropped.
      if (status === "failed" && mailbox.expiresAt === null) {
        return "is on the failed list: settle that first, with ftl async retry or ftl async cancel";
      }
      return from === undefined || from === state ? undefined : `is not in the state ${from}`;
    },
    edit(draft, mailbox) {
      const { name: log, cursor, head } = mailbox;
      // Below the cursor, a transition that failed would read as one that succeeded.
      if (cursor < head) draft.trim({ log, after: cursor, through: head });
      const letter = { verb: null, body: "null", requestId: movedByOperator, envelope: null };
      begin(draft, mailbox, { module: fsm.slice(0, fsm.indexOf(".")), name: to }, letter);
      const completed = nextStates(machine, to).length === 0;
      mailbox.cursor = mailbox.head;
      mailbox.state = JSON.stringify({ state: to });
      mailbox.status = completed ? "done" : "open";
      mailbox.expiresAt = completed ? draft.now + admin.retentionMs : null;
    },
  });
}

export async function cancelInstance(
  admin: Admin,
  { fsm, key }: { fsm: string; key: string },
): Reply<"cancelFsmInstance"> {
  return repair(admin, await machineName(admin, fsm), key, {
    objection(mailbox) {
      if (mailbox.status !== "open") return `has already ${instanceOf(mailbox).status}`;
      return mailbox.owner === null
        ? undefined
        : `is running ${instanceStateOf(mailbox).next}: try again once that ends`;
    },
    edit(draft, mailbox) {
      mailbox.state = JSON.stringify({ ...instanceStateOf(mailbox), error: "cancelled" });
      mailbox.status = "failed";
      mailbox.expiresAt = draft.now + admin.retentionMs;
    },
  });
}

interface Repair {
  objection(mailbox: Mailbox): string | undefined;
  edit(draft: Draft, mailbox: Mailbox): void;
}

function repair(
  admin: Admin,
  fsm: string,
  key: string,
  { objection, edit }: Repair,
): Promise<{ instance: ReturnType<typeof infoOf> }> {
  const name = instanceName(fsm, key);
  return admin.commit({
    names: [name],
    apply(draft) {
      const mailbox = draft.get(name);
      if (!mailbox) throw noInstance(fsm, key);
      const reason = objection(mailbox);
      if (reason) throw new FtlError("failed_precondition", `${fsm} ${JSON.stringify(key)} ${reason}`);
      edit(draft, mailbox);
      mailbox.dueAt = null;
      mailbox.trouble = null;
      return { instance: infoOf(admin, { ...mailbox, updatedAt: draft.now }) };
    },
  });
}
