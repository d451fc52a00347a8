import { type Command, command } from "../command.ts";
import { commands } from "../commands.ts";
import { candidatesFor } from "./candidates.ts";
import { type Shell, scripts } from "./scripts.ts";

export default (shell: Shell): Command =>
  command({
    description: `Print the completion script for ${shell}`,
    examples: [scripts[shell].install],
    args: { words: { type: "rest", description: "After --, a command line to complete: the script passes it" } },
    async run({ args, out }) {
      if (args.words.length === 0) return out.result({ script: scripts[shell].text }, () => scripts[shell].text);
      const found = await candidatesFor(commands, shell === "bash" ? withoutEquals(args.words) : args.words);
      if (typeof found === "string") return out.print(`:${found}`);
      out.print(found.map(({ word, description = "" }) => `${word}\t${description}`).join("\n"));
    },
  });

/** Bash splits `--flag=value` into three words and completes only the last, just as for `--flag value`. */
function withoutEquals(words: string[]): string[] {
  const last = words.at(-1) ?? "";
  const before = words.slice(0, -1).filter((word) => word !== "=");
  return [...before, last === "=" ? "" : last];
}
