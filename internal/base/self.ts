import { join } from "node:path";

/** The command line that starts this program again, compiled or from source. */
export function selfCommand(...args: string[]): string[] {
  return Bun.isStandaloneExecutable
    ? [process.execPath, ...args]
    : [process.execPath, "--no-env-file", join(import.meta.dir, "../../cmd/main.ts"), ...args];
}

/** Makes the kernel end a child when its parent dies, even if the child is stuck in a loop. */
export const diesWithParent = { BUN_FEATURE_FLAG_NO_ORPHANS: "1" } as const;
