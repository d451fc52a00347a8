import { type Arg, type Args, type Entry, type Group, globalArgs } from "../command.ts";
import { isFlag, kebab } from "../flags.ts";
import { type Candidates, valuesOf } from "./values.ts";

/** How far the finished words of a command line have come. */
interface Progress {
  entry: Entry;
  path: string[];
  args: Args;
  positionals: number;
  /** The flag whose value comes next. */
  awaiting?: [key: string, flag: Arg] | undefined;
  flagsEnded: boolean;
}

/** What the last of `words`, which may be empty, can become. The words are those after `ftl`. */
export async function candidatesFor(root: Group, words: string[]): Promise<Candidates> {
  const current = words.at(-1) ?? "";
  const progress = await follow(root, words.slice(words.length > 1 && words[0] === "help" ? 1 : 0, -1));
  const found = progress ? await nextWords(progress, current) : [];
  return typeof found === "string" ? found : found.filter(({ word }) => word.startsWith(current));
}

async function follow(root: Group, words: string[]): Promise<Progress | undefined> {
  const progress: Progress = { entry: root, path: [], args: await argsOf(root), positionals: 0, flagsEnded: false };
  for (const word of words) {
    const { entry } = progress;
    if (progress.awaiting) progress.awaiting = undefined;
    else if (word === "--") progress.flagsEnded = true;
    else if (/^-./.test(word) && !progress.flagsEnded) progress.awaiting = flagWithValue(progress.args, word);
    else if (typeof entry === "function") progress.positionals++;
    else {
      const next = Object.hasOwn(entry.commands, word) ? entry.commands[word] : undefined;
      if (!next) return undefined;
      progress.entry = next;
      progress.path.push(word);
      progress.args = await argsOf(next);
    }
  }
  return progress;
}

async function nextWords(progress: Progress, current: string): Promise<Candidates> {
  const { entry, path, args, positionals, awaiting, flagsEnded } = progress;
  if (awaiting) return valuesOf(path, ...awaiting);
  if (current.startsWith("-") && !flagsEnded) {
    const [name = "", value] = current.split("=");
    if (value === undefined) {
      const flags = Object.entries(args).filter(([, arg]) => isFlag(arg));
      return flags.map(([key, { description }]) => ({ word: `--${kebab(key)}`, description }));
    }
    const flag = flagWithValue(args, name);
    const values = flag ? await valuesOf(path, ...flag) : [];
    return typeof values === "string" ? values : values.map(({ word }) => ({ word: `${name}=${word}` }));
  }
  if (typeof entry !== "function") {
    // A command is loaded for its description, so only those that match are.
    const matching = Object.entries(entry.commands).filter(([word]) => word.startsWith(current));
    return Promise.all(
      matching.map(async ([word, next]) => ({
        word,
        description: (typeof next === "function" ? (await next()).default : next).description,
      })),
    );
  }
  const places = Object.entries(args).filter(([, arg]) => !isFlag(arg));
  const place = places[positionals] ?? places.find(([, arg]) => arg.type === "rest");
  return place ? valuesOf(path, ...place) : [];
}

async function argsOf(entry: Entry): Promise<Args> {
  const load = typeof entry === "function" ? entry : entry.bare;
  return { ...(await load?.())?.default.args, ...globalArgs };
}

function flagWithValue(args: Args, word: string): Progress["awaiting"] {
  return Object.entries(args).find(
    ([key, arg]) =>
      (arg.type === "string" || arg.type === "list") &&
      (word === `--${kebab(key)}` || (arg.short !== undefined && word === `-${arg.short}`)),
  );
}
