import { delimiter } from "node:path";
import type { Args, Values } from "../command.ts";

export const publicKeyArgs = {
  publicKey: {
    type: "list",
    value: "FILE,…",
    env: "FTL_INTEGRITY_PUBLIC_KEY_PATH",
    description: "Trust only code that one of these keys signed",
  },
} as const satisfies Args;

/** Separated by commas, or as in `PATH`. */
export function publicKeyPaths({ publicKey = [] }: Values<typeof publicKeyArgs>): string[] {
  return publicKey.flatMap((paths) => paths.split(delimiter)).filter(Boolean);
}
