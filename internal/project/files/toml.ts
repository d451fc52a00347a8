import { parseTOML } from "confbox/toml";
import { Failure, messageOf } from "../../base/failure.ts";
import type { Source } from "../../base/text-file.ts";

export function parseToml({ label, text }: Source): unknown {
  try {
    return parseTOML(text);
  } catch (error) {
    // The rest of the message quotes the file, which may hold a secret.
    const problem = messageOf(error).split("\n")[0]?.replace("Invalid TOML document: ", "");
    const line = error instanceof Error && "line" in error ? `:${error.line}` : "";
    throw new Failure(`${label}${line}: invalid TOML: ${problem}`);
  }
}
