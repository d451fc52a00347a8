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
  const { values, positionals } = readWords(argv, args);
  for (const [key, arg] of Object.entries(args)) if (isFlag(arg)) values[key] ??= fallback(arg, env);
  return values.help ? values : { ...values, ...bindPositionals(positionals, args) };
}

/** Whether the flag `key` is on the command line, and does not come from its variable or its default. */
export function isTyped(argv: string[], args: Args, key: string): boolean {
  return Object.hasOwn(readWords(argv, args).values, key);
}

// Not `parseArgs` of node:util: every command would pay for loading that.
function readWords(argv: string[], args: Args): { values: Parsed; positionals: string[] } {
  const flags = new Map<string, { key: string; flag: Flag }>();
  for (const [key, flag] of Object.entries(args)) {
    if (!isFlag(flag)) continue;
    flags.set(`--${kebab(key)}`, { key, flag });
    if (flag.short) flags.set(`-${flag.short}`, { key, flag });
  }

  const values: Parsed = {};
  const positionals: string[] = [];
  const words = [...argv];
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    // A lone dash, a negative number and the start of a PEM key are values.
    if (word === "--" || !/^--?[^\d.-]/.test(word)) {
      positionals.push(...(word === "--" ? words.splice(0) : [word]));
      continue;
    }
    const [, name = "", equals, attached] = /^(--[^=]+|-.)(=)?(.*)$/s.exec(word) ?? [];
    const known = flags.get(name);
    if (!known)
      throw new UsageError(
        `unknown flag ${name}`,
        didYouMean(
          name,
          [...flags.keys()].filter((other) => other.length > 2),
        ),
      );
    let text = equals || attached ? attached : undefined;
    if (known.flag.type !== "boolean") text ??= words[0]?.startsWith("--") ? undefined : words.shift();
    else if (text && !equals) {
      words.unshift(`-${text}`);
      text = undefined;
    }
    values[known.key] = flagValue(name, known.flag, text, values[known.key]);
  }
  return { values, positionals };
}

function flagValue(name: string, flag: Flag, text: string | undefined, previous: Parsed[string]): Parsed[string] {
  if (flag.type === "boolean") {
    if (text !== undefined) throw new UsageError(`${name} takes no value`);
    return true;
  }
  if (text === undefined) throw new UsageError(`${name} needs a value: ${name} ${flag.value}`);
  if (flag.type === "list") {
    const items = (flag.whole ? [text] : text.split(",")).map((item) => item.trim());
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
  if (words.length > 0) {
    const [hint] = Object.values(args).flatMap((arg) => (arg.type === "positional" && arg.surplus) || []);
    throw new UsageError(`${words.length} more argument(s) than this command takes`, hint);
  }
  return values;
}
