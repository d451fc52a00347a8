import { messageOf } from "../base/failure.ts";
import type { Log } from "../base/log.ts";

const pollMs = 1000;

interface ClusterWatchOptions {
  followRelease(): Promise<void>;
  settingsVersion(): Promise<number>;
  onSettingsChange(): Promise<void>;
  log: Log;
}

/** Notices what other nodes change in a shared store. An outage is logged once, and the node serves on meanwhile. */
export function watchCluster({ followRelease, settingsVersion, onSettingsChange, log }: ClusterWatchOptions): {
  close(): void;
} {
  let seen: number | undefined;
  let failing = false;
  let timer: Timer | undefined = setTimeout(poll, pollMs);

  async function poll(): Promise<void> {
    try {
      const version = await settingsVersion();
      if (version !== seen) await onSettingsChange();
      seen = version;
      await followRelease();
      failing = false;
    } catch (error) {
      if (!failing && timer) log({ level: "warn", message: `cannot follow the cluster: ${messageOf(error)}` });
      failing = true;
    }
    timer?.refresh();
  }

  return {
    close() {
      clearTimeout(timer);
      timer = undefined;
    },
  };
}
