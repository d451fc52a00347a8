import { didYouMean } from "../schema/suggest.ts";
import type { Group } from "./command.ts";

/** What other tools call our commands. */
const firstWords: [words: string[], advice: string][] = [
  [["status", "ls", "list", "info", "modules"], "did you mean ftl ps?"],
  [["run", "start", "up", "watch"], "ftl dev runs the project, ftl serve a node for deploys, and ftl call one verb"],
  [["new", "create", "add"], "ftl init makes a project, and ftl module new a module"],
  [["stop", "down"], "Ctrl-C or SIGTERM stops a node, and ftl kill one module"],
  [["console", "dashboard", "ui", "open"], "ftl dev serves the console, and prints its address"],
  [["env", "context"], "did you mean ftl profile, ftl config or ftl secret?"],
  [["generate", "gen"], "ftl schema --help lists what can be generated"],
  [["invoke", "exec"], "did you mean ftl call?"],
  [["check", "compile"], "did you mean ftl build?"],
  [["push", "publish", "release"], "did you mean ftl deploy?"],
  [["tail"], "did you mean ftl logs?"],
  [["sql", "psql", "database"], "did you mean ftl db shell?"],
];

const synonyms = [
  ["list", "ls", "status"],
  ["get", "show", "info", "describe"],
  ["new", "add", "set", "create"],
  ["delete", "remove", "unset", "rm"],
  ["switch", "use"],
];

/** Advice for one who typed `word` after `path`, whose group has no such command. */
export function guessCommand(path: string, group: Group, word: string): string {
  const names = Object.keys(group.commands);
  const known = path === "ftl" ? firstWords.find(([words]) => words.includes(word))?.[1] : undefined;
  const synonym = synonyms.find((words) => words.includes(word))?.find((other) => names.includes(other));
  const deeper = pathsTo(word, path, group).join(" or ");
  return (
    known ??
    (synonym && `did you mean ${synonym}?`) ??
    (deeper ? `did you mean ${deeper}?` : didYouMean(word, names)) ??
    `${path} --help lists the commands`
  );
}

function pathsTo(word: string, path: string, { commands }: Group): string[] {
  return Object.entries(commands).flatMap(([name, entry]) => {
    if (name === word) return `${path} ${name}`;
    return typeof entry === "function" ? [] : pathsTo(word, `${path} ${name}`, entry);
  });
}
