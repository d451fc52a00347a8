import { describe, expect, test } from "bun:test";
import { existsSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { binary } from "../../fixtures/support/binary.ts";
import { afterRun } from "../../fixtures/support/cleanup.ts";
import { tempDir, writeFiles } from "../../fixtures/support/files.ts";
import { bareProjectUser } from "../../fixtures/support/project.ts";
import { until } from "../../fixtures/support/wait.ts";
import { commands } from "../commands.ts";
import { candidatesFor } from "./candidates.ts";

const bin = tempDir();
symlinkSync(binary(), join(bin, "ftl"));
const me = bareProjectUser(
  {
    "orders/ftl.toml": 'module = "orders"\n',
    "payments/ftl.toml": 'module = "payments"\n',
    "values file.json": "{}",
  },
  { env: { PATH: `${bin}:${process.env.PATH}`, TERM: "dumb" } },
);
await me.ok(["profile", "new", "staging"]);

/** What is typed before the tab key, and the words that the shell has after it. */
const cases = [
  ["prof", "profile"],
  ["secret key rot", "secret key rotate"],
  ["help compl", "help completion"],
  ["--json -e staging profile swi", "--json -e staging profile switch"],
  ["dev --recr", "dev --recreate"],
  ["dev --log-level wa", "dev --log-level warn"],
  ["dev --log-level=wa", "dev --log-level=warn"],
  ["ps -e sta", "ps -e staging"],
  ["profile diff default sta", "profile diff default staging"],
  ["build orders pay", "build orders payments"],
  ["config import val", "config import values file.json"],
  ["dev pay", "dev payments/"],
  ["profile new val", "profile new val"],
];

/** An interactive shell on a terminal. Its function `say` prints the words that it is given. */
function terminal(command, setUp) {
  let screen = "";
  const child = Bun.spawn(command, {
    cwd: me.cwd,
    env: me.env,
    terminal: { cols: 200, data: (_, bytes) => (screen += Buffer.from(bytes).toString()) },
  });
  afterRun(() => child.kill("SIGKILL"));
  const said = () =>
    until(
      () => /<<([^%]*?)>>/.exec(screen)?.[1],
      () => `words on ${JSON.stringify(screen)}`,
    );
  child.terminal.write(`${setUp}; say ready\n`);
  const ready = said();
  return async (typed) => {
    await ready;
    await until(() => screen.endsWith("READY ") || /READY [^\n]*$/.test(screen.slice(screen.lastIndexOf(">>"))));
    screen = "";
    // Control-A goes back to the start of the line.
    child.terminal.write(`ftl ${typed}\t\x01say \n`);
    return (await said()).replace(/^ftl /, "");
  };
}

const say = `say() { printf '<<%s>>\\n' "$*"; }; PS1='READY '`;
const shells = {
  bash: () => terminal(["bash", "--norc", "-i"], `${say}; eval "$(ftl completion bash)"`),
  zsh: () =>
    terminal(["zsh", "-fi"], `${say}; bindkey -e; autoload compinit; compinit -uD; eval "$(ftl completion zsh)"`),
  fish: () => async (typed) => {
    const script = "ftl completion fish | source; complete -C $argv[1]";
    const fish = Bun.spawn(["fish", "--no-config", "-c", script, `ftl ${typed}`], { cwd: me.cwd, env: me.env });
    const offered = (await fish.stdout.text()).split("\n").flatMap((line) => line.split("\t")[0] || []);
    return offered.length === 0 ? typed : typed.replace(/\S*$/, offered.join("|"));
  },
};

describe.each(Object.keys(shells))("%s", (shell) => {
  test("completes commands, flags, choices, names and paths", async () => {
    const complete = shells[shell]();
    const results = [];
    for (const [typed] of cases) results.push([typed, (await complete(typed)).replace(/payments\/?$/, "payments")]);
    expect(results).toEqual(cases.map(([typed, words]) => [typed, words.replace(/\/$/, "")]));
  });
});

test("offers every command of the tree, with its description", async () => {
  const visit = async (group, path) => {
    const offered = await candidatesFor(commands, [...path, ""]);
    expect(offered.map(({ word }) => word)).toEqual(Object.keys(group.commands));
    expect(offered.filter(({ description }) => !/^[^\t\n]+$/.test(description))).toEqual([]);
    for (const [name, entry] of Object.entries(group.commands)) if (entry.commands) await visit(entry, [...path, name]);
  };
  await visit(commands, []);
});

test("builds nothing, and keeps quiet where the project is broken or absent", async () => {
  const ask = ["completion", "zsh", "--", "build", ""];
  expect(await me.ok(ask)).toBe("orders\t\npayments\t\n");
  expect(existsSync(join(me.cwd, ".ftl/build"))).toBe(false);
  expect((await me.json(["completion", "bash"])).script).toContain("complete -F");
  const silence = { code: 0, stdout: "", stderr: "" };
  expect(await me.run(ask, { cwd: tempDir() })).toEqual(silence);
  expect(await me.run(["completion", "zsh", "--", "nonsense", ""])).toEqual(silence);
  writeFiles(me.cwd, { "orders/ftl.toml": "module =" });
  expect(await me.run(ask)).toEqual(silence);
});
