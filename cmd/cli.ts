import { Failure, messageOf } from "../internal/base/failure.ts";
import { type Arg, type Context, type Entry, type Group, globalArgs } from "./command.ts";
import { isTyped, kebab, parseFlags, UsageError } from "./flags.ts";
import { guessCommand } from "./guesses.ts";
import { Output } from "./output.ts";
import { openProject } from "./project-context.ts";

/** Runs the command that `argv` names, and sets the exit code. */
export async function runCli(root: Group, argv: string[]): Promise<void> {
  const out = new Output({ json: argv.includes("--json"), yes: false });
  let path = "ftl";
  let profile: string | undefined;
  try {
    const found = findCommand(root, argv[0] === "help" ? [...argv.slice(1), "--help"] : argv);
    path = found.path;
    if (typeof found.entry !== "function") {
      parseFlags(found.rest, globalArgs, process.env);
      return out.print(await (await import("./help.ts")).groupHelp(path, found.entry));
    }
    const command = (await found.entry()).default;
    const declared = { ...command.args, ...globalArgs };
    const args = parseFlags(found.rest, declared, process.env) as Context["args"];
    if (args.help) return out.print((await import("./help.ts")).commandHelp(path, command));
    out.json = args.json;
    out.yes = args.yes;
    profile = args.profile ?? (args.cloudProfile ? "cloud" : undefined);
    let project: ReturnType<Context["project"]> | undefined;
    await command.run({
      args,
      out,
      typed: (key) => isTyped(found.rest, declared, key),
      project: () => (project ??= openProject(process.cwd(), args, out)),
    });
  } catch (error) {
    report(error, path, profile, out);
  }
}

/** Global flags may stand before or between the words that name the command. */
function findCommand(root: Group, argv: string[]): { entry: Entry; path: string; rest: string[] } {
  const words = [...argv];
  const rest: string[] = [];
  let entry: Entry = root;
  let path = "ftl";
  while (typeof entry !== "function") {
    const word = words.shift();
    if (word === undefined) break;
    if (word.startsWith("-")) {
      if (entry.bare && !globalFlag(word)) return { entry: entry.bare, path, rest: [...rest, word, ...words] };
      rest.push(word, ...(globalFlag(word)?.type === "string" && !word.includes("=") ? words.splice(0, 1) : []));
      continue;
    }
    const next: Entry | undefined = Object.hasOwn(entry.commands, word) ? entry.commands[word] : undefined;
    if (!next) {
      const early = rest.find((flag) => /^-[^=]*$/.test(flag) && !globalFlag(flag));
      if (early) throw new UsageError(`unknown flag ${early}`, "a command's own flags go after its name");
      throw new UsageError(`unknown command ${path} ${word}`, guessCommand(path, entry, word));
    }
    entry = next;
    path += ` ${word}`;
  }
  const wantsHelp = rest.includes("--help") || rest.includes("-h");
  if (typeof entry !== "function" && entry.bare && !wantsHelp) entry = entry.bare;
  return { entry, path, rest: [...rest, ...words] };
}

function globalFlag(word: string): Arg | undefined {
  const name = word.split("=")[0];
  return Object.entries(globalArgs).find(
    ([key, arg]) => name === `--${kebab(key)}` || ("short" in arg && name === `-${arg.short}`),
  )?.[1];
}

function report(error: unknown, path: string, profile: string | undefined, out: Output): void {
  const usage = error instanceof UsageError;
  const hint = (error instanceof Failure && error.hint) || (usage ? `see ${path} --help` : undefined);
  const text = `${messageOf(error)}${hint ? `\n  ${hint}` : ""}`;
  // Advice that left the profile out would, if followed, put the value in another one.
  const advice =
    profile === undefined ? text : text.replace(/ftl (config|secret) set /g, (words) => `${words}-e ${profile} `);
  out.note(`${out.style("red", "error:")} ${advice}`);
  if (process.env.FTL_DEBUG && error instanceof Error) out.note(error.stack ?? "");
  process.exitCode = usage ? 2 : 1;
}
