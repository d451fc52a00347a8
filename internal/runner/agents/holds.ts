import { FtlError } from "../../../schema/errors.ts";
import type { Held } from "../../sdk/api/durable.ts";
import { heldUntil } from "../../sdk/durable/held.ts";
import type { Host, Take, Taken } from "../../sdk/host.ts";
import type { Execution } from "./execution.ts";

const retryMs = 200;
const passing = ["aborted", "resource_exhausted", "unavailable"];

/**
 * A lease or a quota in an agent. Its take and its release are journalled, so a replay asks the node only for one that
 * was still held. It asks under the same id, which the node knows as the holder's own.
 */
export async function journalledHold(execution: Execution, host: Host, what: string, take: Take): Promise<Held> {
  const op = execution.operations;
  const id = Bun.CryptoHasher.hash("sha256", `${execution.seed}/hold/${op}`, "base64url");
  const releasing = `release ${op + 1}`;
  const lost = new AbortController();
  let taken: Taken | undefined;
  let wanted = true;

  async function acquire(): Promise<boolean> {
    execution.hold(id, giveBack);
    try {
      taken = await take(id);
    } finally {
      if (!taken || taken.isRate) execution.hold(id, undefined);
    }
    const { signal, release } = taken.held;
    signal.addEventListener("abort", () => lost.abort(signal.reason));
    if (!wanted) await release();
    return !taken.isRate;
  }

  async function giveBack(): Promise<void> {
    wanted = false;
    if (!execution.holds(id)) return;
    execution.hold(id, undefined);
    // The second calls off a take that is under way.
    await (taken ? taken.held.release() : host.request("hold.release", { id }).catch(() => {}));
  }

  async function reclaim(): Promise<void> {
    while (wanted && execution.running) {
      try {
        await acquire();
        return;
      } catch (error) {
        if (wanted && !(error instanceof FtlError && passing.includes(error.code))) throw error;
        await Bun.sleep(retryMs);
      }
    }
  }

  const { value: isHeld } = await execution.perform(what, {
    kind: "work",
    work: async () => ({ value: execution.running && (await acquire()) }),
  });
  if (!isHeld) return heldUntil(lost.signal, async () => {});
  if (!taken && !execution.hasRecorded(releasing)) execution.prepare(reclaim);

  let released: Promise<unknown> | undefined;
  return heldUntil(lost.signal, async () => {
    // Out of turn, it is an error that is leaving the block, and that error should be heard.
    const isJournalled = host.journal() !== undefined && execution.expects(releasing);
    const work = () => giveBack().then(() => ({}));
    released ??= isJournalled ? execution.perform(releasing, { kind: "work", work }) : giveBack();
    await released;
  });
}
