import { type Arg, type Args, type Command, type Entry, type Group, globalArgs } from "./command.ts";
import { isFlag, kebab } from "./flags.ts";

export function commandHelp(path: string, { description, examples, args = {} }: Command): string {
  const own = Object.entries(args);
  const positionals = own.filter(([, arg]) => !isFlag(arg));
  const usage = [path, ...positionals.map(([key, arg]) => spelling(key, arg)), "[flags]"].join(" ");
  return blocks([
    description,
    `Usage: ${usage}`,
    section("Arguments", argRows(Object.fromEntries(positionals))),
    section("Flags", argRows(Object.fromEntries(own.filter(([, arg]) => isFlag(arg))))),
    section("Flags of every command", argRows(globalArgs)),
    `Examples:\n${examples.map((example) => `  ${example}`).join("\n")}`,
  ]);
}

export async function groupHelp(path: string, group: Group): Promise<string> {
  const entries = Object.entries(group.commands);
  const loaded = await Promise.all(entries.map(async ([name, entry]) => [name, await load(entry)] as const));
  const bare = group.bare && (await group.bare()).default;
  const example = loaded.flatMap(([, entry]) => ("examples" in entry ? entry.examples : []))[0];
  return blocks([
    bare ? commandHelp(path, bare) : `${group.description}\n\nUsage: ${path} COMMAND [flags]`,
    section(
      "Commands",
      loaded.map(([name, entry]) => [name, entry.description]),
    ),
    !bare && example ? `Example:\n  ${example}` : undefined,
    `Run ${path} COMMAND --help for its flags.`,
  ]);
}

async function load(entry: Entry): Promise<Command | Group> {
  return typeof entry === "function" ? (await entry()).default : entry;
}

function argRows(args: Args): [string, string][] {
  return Object.entries(args).map(([key, arg]) => {
    const notes = ["env" in arg && arg.env, "default" in arg && `default ${arg.default}`].filter(Boolean);
    return [spelling(key, arg), notes.length > 0 ? `${arg.description} (${notes.join(", ")})` : arg.description];
  });
}

function spelling(key: string, arg: Arg): string {
  const name = kebab(key);
  if (arg.type === "rest") return `[${name.toUpperCase()}…]`;
  if (arg.type === "positional") return arg.optional ? `[${name.toUpperCase()}]` : name.toUpperCase();
  return `${arg.short ? `-${arg.short}, ` : ""}--${name}${arg.type === "boolean" ? "" : ` ${arg.value}`}`;
}

function section(title: string, rows: [string, string][]): string | undefined {
  if (rows.length === 0) return undefined;
  const width = Math.max(...rows.map(([left]) => left.length));
  return `${title}:\n${rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}`).join("\n")}`;
}

function blocks(parts: (string | undefined)[]): string {
  return parts.filter(Boolean).join("\n\n");
}
