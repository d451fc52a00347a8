import { Failure } from "../internal/base/failure.ts";
import type { Output } from "./output.ts";

/** What a prompt gave, unless the user cancelled it. */
export function answered<T>(answer: T): Exclude<T, symbol> {
  if (typeof answer === "symbol") throw new Failure("cancelled");
  return answer as Exclude<T, symbol>;
}

/** Reads a secret from a hidden prompt or stdin. One line loses the line end that `echo` adds; more are kept exactly. */
export async function readHidden(what: string, out: Output): Promise<string> {
  const hint = "pipe it in, as in: ftl … < file";
  if (out.interactive) return prompt(what, hint);
  if (process.stdin.isTTY) throw new Failure(`${what} cannot be asked for here without showing it`, hint);
  const bytes = await Bun.stdin.bytes();
  let text: string;
  try {
    text = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    throw new Failure(`${what} is not UTF-8 text`, "save text as UTF-8, and pipe other data through base64");
  }
  // `echo "$UNSET"` gives a line end and nothing else.
  if (/^\ufeff?[\r\n]*$/.test(text)) throw new Failure(`${what} is read from stdin, which is empty`, hint);
  return /^\ufeff?([^\n]*?)(\r?\n)?$/.exec(text)?.[1] ?? text;
}

async function prompt(what: string, hint: string): Promise<string> {
  const { password } = await import("@clack/prompts");
  // The prompt ends at the first line end, so of a pasted key it would keep one line and drop the rest.
  let typed = "";
  const record = (chunk: Buffer | string): void => {
    typed += chunk;
  };
  process.stdin.on("data", record);
  const validate = (value: string | undefined) => (value ? undefined : "It cannot be empty");
  const answer = await password({ message: `Enter ${what}`, validate, output: process.stderr });
  process.stdin.off("data", record);
  const value = answered(answer);
  if (/[^\r\n][\r\n]+[^\r\n]/.test(typed)) throw new Failure("the prompt takes only one line", hint);
  return value;
}
