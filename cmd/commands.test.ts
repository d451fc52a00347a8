import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { repoRoot } from "../fixtures/support/binary.ts";
import { globalArgs } from "./command.ts";
import { commands } from "./commands.ts";
import { isFlag, kebab, parseFlags } from "./flags.ts";
import { guessCommand } from "./guesses.ts";
import { commandHelp, groupHelp } from "./help.ts";

async function walk(path, entry) {
  if (typeof entry === "function") return [{ path, command: (await entry()).default }];
  const below = Object.entries(entry.commands).map(([name, next]) => walk(`${path} ${name}`, next));
  return [{ path, group: entry }, ...(await Promise.all([entry.bare ? walk(path, entry.bare) : [], ...below])).flat()];
}

const tree = await walk("ftl", commands);
const leaves = tree.filter(({ command }) => command);

/** The words that a shell would pass to the command at `path`. */
function wordsAfter(path, example) {
  const start = example.indexOf(path);
  if (start === -1) throw new Error("it is of another command");
  const words =
    example.slice(start + path.length).match(/'[^']*'|"(?:[^"\\]|\\.)*"(?!$(?<=\)"))|[|<>)]|[^\s)]+/g) ?? [];
  const end = words.findIndex((word) => /^[|<>)#]$/.test(word));
  return end === -1 ? words : words.slice(0, end);
}

test("every command's examples parse, also with the flags of every command", () => {
  const problems = leaves.flatMap(({ path, command }) =>
    command.examples.flatMap((example) => {
      try {
        const words = wordsAfter(path, example);
        const profile = words.some((word) => ["-e", "--profile"].includes(word)) ? [] : ["--profile", "p"];
        parseFlags(["--json", "--yes", ...profile, ...words], { ...command.args, ...globalArgs }, {});
        return [];
      } catch (error) {
        return `${path}: ${example}: ${error.message}`;
      }
    }),
  );
  expect(leaves.length).toBeGreaterThan(80);
  expect(problems).toEqual([]);
});

/** The words after each `ftl` in a page's shell blocks and inline code. A quoted word comes as `''`. */
function commandLinesIn(page) {
  const text = readFileSync(join(repoRoot, page), "utf8");
  const blocks = [...text.matchAll(/^```sh\n([\s\S]*?)^```/gm)].map(([, code]) => code.replaceAll("\\\n", ""));
  const spans = [...text.replace(/^```[\s\S]*?^```/gm, "").matchAll(/`([^`]+)`/g)].map(([, code]) =>
    code.replaceAll("\n", " "),
  );
  return [...blocks, ...spans].flatMap((code) =>
    [...code.replace(/'[^']*'/g, "''").matchAll(/(?<=^|[\s(])ftl +(.*?)(?= [#|<>&]|\)|$)/gm)].map(([, line]) =>
      line.split(/[\s[\]]+/).filter(Boolean),
    ),
  );
}

/** The words that name no command or flag. The docs may leave out arguments, and write `clone|diff` for a choice. */
function unknownWords(path, [word, ...rest]) {
  const here = tree.filter((node) => node.path === path);
  if (here.length === 0) return [path];
  if (here.some(({ group }) => group) && /^[a-z]/.test(word ?? "")) {
    return word.split("|").flatMap((name) => unknownWords(`${path} ${name}`, rest));
  }
  const args = Object.entries({ ...here.find(({ command }) => command)?.command.args, ...globalArgs });
  const flags = args.flatMap(([name, arg]) => (isFlag(arg) ? [`--${kebab(name)}`, `-${arg.short}`] : []));
  if (path === "ftl") flags.push("--version");
  const written = [word, ...rest].flatMap((one) => /^--?[a-z][\w-]*/i.exec(one ?? "") ?? []);
  return written.filter((flag) => !flags.includes(flag)).map((flag) => `${path} ${flag}`);
}

test("every command line in the docs names a real command and its flags", () => {
  const pages = [
    "README.md",
    ...["docs/*.md", "templates/*/README.md"].flatMap((glob) => [...new Bun.Glob(glob).scanSync(repoRoot)]),
  ];
  const lines = pages.flatMap((page) => commandLinesIn(page).map((words) => ({ page, words })));
  expect(lines.length).toBeGreaterThan(150);
  expect(unknownWords("ftl", ["db", "new|old", "NAME", "--json", "--force"])).toEqual([
    "ftl db new --force",
    "ftl db old",
  ]);
  expect(lines.flatMap(({ page, words }) => unknownWords("ftl", words).map((what) => `${page}: ${what}`))).toEqual([]);
});

test("the help of every command and group has an example", async () => {
  for (const { path, command, group } of tree) {
    const help = command ? commandHelp(path, command) : await groupHelp(path, group);
    expect(help).toMatch(new RegExp(`^Examples?:\\n.*${path}`, "m"));
  }
});

test("no command hides a flag that every command has", () => {
  const taken = Object.entries(globalArgs).flatMap(([name, { short }]) => [name, short ?? name]);
  const own = leaves.flatMap(({ command }) => Object.entries(command.args ?? {}));
  expect(own.filter(([name, { short }]) => taken.includes(name) || taken.includes(short))).toEqual([]);
});

test.each([
  ["ftl", "status", "ftl ps?"],
  ["ftl", "ls", "ftl ps?"],
  ["ftl", "up", "ftl dev runs the project"],
  ["ftl", "new", "ftl init makes a project"],
  ["ftl", "log", "did you mean logs?"],
  ["ftl", "migrate", "did you mean ftl db migrate?"],
  ["ftl", "diff", "did you mean ftl schema diff or ftl profile diff?"],
  ["ftl secret", "rm", "did you mean unset?"],
  ["ftl profile", "use", "did you mean switch?"],
  ["ftl db", "status", "ftl db --help lists the commands"],
])("%s %s is met with advice", (path, word, advice) => {
  expect(guessCommand(path, tree.find((node) => node.path === path).group, word)).toContain(advice);
});
