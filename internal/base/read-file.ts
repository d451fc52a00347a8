import { readFileSync } from "node:fs";
import { systemCode } from "./failure.ts";

/** The bytes of the file at `path`. Nothing if there is none, also if a folder stands in its place or a file in a folder's. */
export function readIfPresent(path: string): Buffer | undefined {
  try {
    return readFileSync(path);
  } catch (error) {
    if (["ENOENT", "ENOTDIR", "EISDIR"].includes(systemCode(error) ?? "")) return undefined;
    throw error;
  }
}
