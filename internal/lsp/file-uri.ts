import { existsSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { realPath } from "../extract/real-path.ts";

/** The path as the build knows it, with links resolved even for a file that was never saved. Nothing for other URIs. */
export function pathOf(uri: string): string | undefined {
  try {
    return resolved(fileURLToPath(uri));
  } catch {
    return undefined;
  }
}

function resolved(path: string): string {
  return existsSync(path) ? realPath(path) : join(resolved(dirname(path)), basename(path));
}
