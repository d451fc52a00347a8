import { FtlError } from "../../schema/errors.ts";

const decoder = new TextDecoder("utf-8", { fatal: true });

/** Refuses bytes that are not UTF-8, which would otherwise reach the verb as replacement characters. */
export function utf8(bytes: Uint8Array, path: string): string {
  try {
    return decoder.decode(bytes);
  } catch {
    throw new FtlError("invalid_argument", `${path}: not valid UTF-8`);
  }
}
