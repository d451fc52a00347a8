import { messageOf } from "../../base/failure.ts";
import type { Log } from "../../base/log.ts";

/** Runs `work` now and after every pause, and logs the first of each run of failures. Returns how to end it. */
export function repeat(what: string, pauseMs: number, log: Log, work: () => Promise<void>): () => Promise<void> {
  let timer: Timer | undefined;
  let ended = false;
  let failing = false;

  async function round(): Promise<void> {
    try {
      await work();
      failing = false;
    } catch (error) {
      if (!failing && !ended)
        log({ level: "warn", message: `cannot ${what}, and will try again: ${messageOf(error)}` });
      failing = true;
    }
    if (ended) return;
    timer = setTimeout(() => {
      current = round();
    }, pauseMs);
  }

  let current = round();
  return () => {
    ended = true;
    clearTimeout(timer);
    return current;
  };
}
