import { FtlError } from "../../schema/errors.ts";
import { systemCode } from "../base/failure.ts";

/** What a caller is told when the store fails. It may reach the public, so it names no path or host. */
export function storeError(error: unknown): FtlError {
  const code = systemCode(error) ?? "";
  if (code === "SQLITE_FULL" || code === "53100") {
    return new FtlError("resource_exhausted", "the store's disk is full", { cause: error });
  }
  const problem = code.startsWith("SQLITE_") ? "the store's disk failed or is full" : "the database is unavailable";
  return new FtlError("unavailable", problem, { cause: error });
}
