import { Failure, messageOf } from "../internal/base/failure.ts";
import { json5ToJson } from "../internal/base/json5.ts";
import { decodeSource } from "../internal/base/text-file.ts";
import { parseExactJson } from "../internal/project/files/json.ts";

/** The JSON for a request typed as JSON5, or piped in where the argument is `-`. */
export async function requestJson(argument: string | undefined): Promise<string> {
  const text = argument === "-" ? decodeSource(await Bun.stdin.bytes(), "stdin").text : (argument ?? "");
  if (text.trim() === "") return "";
  try {
    return json5ToJson(text);
  } catch (error) {
    throw new Failure(
      `the request is not JSON5: ${messageOf(error).replace(/^JSON5 Parse error: /, "")}`,
      argument === "-" ? undefined : `quote it for the shell, as in '{name: "Bob"}'`,
    );
  }
}

export function indentJson(text: string): string {
  return JSON.stringify(parseExactJson(text), null, 2);
}
