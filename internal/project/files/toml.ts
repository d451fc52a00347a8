import { parseTOML } from "confbox/toml";
import { Failure, messageOf } from "../../base/failure.ts";
import { oddSpaceHint, type Source } from "../../base/text-file.ts";

export function parseToml(source: Source): unknown {
  try {
    return parseTOML(source.text);
  } catch (error) {
    // The rest of the message quotes the file, which may hold a secret.
    const problem = messageOf(error).split("\n")[0]?.replace("Invalid TOML document: ", "");
    const line = error instanceof Error && "line" in error ? Number(error.line) : 1;
    throw new Failure(`${source.label}:${line}: invalid TOML: ${problem}`, oddSpaceHint(source, line));
  }
}
