import { parseArgs } from "node:util";
import { Failure } from "../internal/base/failure.ts";
import { didYouMean } from "../schema/suggest.ts";
import type { Arg, Args } from "./command.ts";

/** A command line that makes no sense, as opposed to a command that failed. Exits with 2. */
export class UsageError extends Failure {}

type Flag = Exclude<Arg, { type: "positional" | "rest" }>;
type Parsed = Record<string, string | string[] | boolean | undefined>;

export function kebab(key: string): string {
  return key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}

export function isFlag(arg: Arg): arg is Flag {
  return arg.type !== "positional" && arg.type !== "rest";
}

export function parseFlags(argv: string[], args: Args, env: Record<string, string | undefined>): Parsed {
  const flags = new Map<string, { key: string; flag: Flag }>();
  for (const [key, arg] of Object.entries(args)) if (isFlag(arg)) flags.set(kebab(key), { key, flag: arg });

  const values: Parsed = {};
  const positionals = new Map<number, string>();
  for (const token of tokenize(argv, flags)) {
    if (token.kind === "option-terminator") continue;
    const typed = argv[token.index] ?? "";
    // A negative number is a value, though the tokenizer reads it as one short flag for each digit.
    if (token.kind === "positional" || /^-\.?\d/.test(typed)) {
      positionals.set(token.index, typed);
      continue;
    }
    const known = flags.get(token.name);
    if (!known) {
      const names = [...flags.keys()].map((name) => `--${name}`);
      throw new UsageError(`unknown flag ${token.rawName}`, didYouMean(token.rawName, names));
    }
    const missing = !token.inlineValue && token.value?.startsWith("--");
    values[known.key] = flagValue(token.rawName, known.flag, missing ? undefined : token.value, values[known.key]);
  }
  for (const { key, flag } of flags.values()) values[key] ??= fallback(flag, env);
  return values.help ? values : { ...values, ...bindPositionals([...positionals.values()], args) };
}

function tokenize(argv: string[], flags: Map<string, { flag: Flag }>) {
  const options = Object.fromEntries(
    [...flags].map(([name, { flag }]) => [
      name,
      { type: flag.type === "boolean" ? "boolean" : "string", ...(flag.short && { short: flag.short }) } as const,
    ]),
  );
  return parseArgs({ args: argv, options, strict: false, tokens: true }).tokens;
}

function flagValue(name: string, flag: Flag, text: string | undefined, previous: Parsed[string]): Parsed[string] {
  if (flag.type === "boolean") {
    if (text !== undefined) throw new UsageError(`${name} takes no value`);
    return true;
  }
  if (text === undefined) throw new UsageError(`${name} needs a value: ${name} ${flag.value}`);
  if (flag.type === "list") {
    const items = text.split(",").map((item) => item.trim());
    return [...(Array.isArray(previous) ? previous : []), ...items.filter(Boolean)];
  }
  if (previous !== undefined) throw new UsageError(`${name} is given twice`);
  if (flag.choices && !flag.choices.includes(text)) {
    throw new UsageError(`${name} is "${text}"; it can be ${flag.choices.join(", ")}`, didYouMean(text, flag.choices));
  }
  return text;
}

function fallback(flag: Flag, env: Record<string, string | undefined>): Parsed[string] {
  const text = flag.env && env[flag.env];
  if (flag.type === "boolean") return text === "1" || text === "true";
  if (flag.env && text) return flagValue(flag.env, flag, text, undefined);
  return flag.type === "string" ? flag.default : undefined;
}

function bindPositionals(words: string[], args: Args): Parsed {
  const values: Parsed = {};
  for (const [key, arg] of Object.entries(args)) {
    if (arg.type === "rest") values[key] = words.splice(0);
    if (arg.type !== "positional") continue;
    values[key] = words.shift();
    if (values[key] === undefined && !arg.optional) {
      throw new UsageError(`${kebab(key).toUpperCase()} is missing: ${arg.description}`);
    }
  }
  // The extra word is not repeated: it may be a secret that was typed in the wrong place.
  if (words.length > 0) throw new UsageError(`${words.length} more argument(s) than this command takes`);
  return values;
}
