import { expect, test } from "bun:test";
import { binary } from "../../fixtures/support/binary.ts";
import { afterTest } from "../../fixtures/support/cleanup.ts";
import { bareProjectUser } from "../../fixtures/support/project.ts";
import { until } from "../../fixtures/support/wait.ts";

const [enter, down, interrupt] = ["\r", "\x1b[B", "\x03"];

/** Runs `ftl` on a pty, and types each answer once its question shows. */
async function converse(owner, line, answers) {
  let screen = "";
  const closed = Promise.withResolvers();
  const child = Bun.spawn([binary(), ...line.split(" ")], {
    cwd: owner.cwd,
    env: { ...owner.env, TERM: "xterm" },
    terminal: { cols: 120, rows: 40, data: (_, bytes) => (screen += Buffer.from(bytes)), exit: closed.resolve },
  });
  afterTest(() => child.kill("SIGKILL"));
  for (const [question, keys] of Object.entries(answers)) {
    await until(
      () => screen.includes(question),
      () => `"${question}" in ${screen}`,
    );
    child.terminal.write(keys);
  }
  const [code] = await Promise.all([child.exited, closed.promise]);
  child.terminal.close();
  return { code, screen };
}

test("profile new asks for a local profile's providers", async () => {
  const owner = bareProjectUser();
  await converse(owner, "profile new dev", {
    "cluster run": enter,
    "secrets kept": down + enter,
    "Which vault": `Team${enter}`,
    "config kept": down + enter,
  });
  const { providers } = await owner.json(["profile", "get", "dev"]);
  expect(providers).toEqual({ config: "env", secrets: "1password", vault: "Team" });
});

test("profile new asks for a remote profile's URL, and hides its token", async () => {
  const owner = bareProjectUser();
  const { screen } = await converse(owner, "profile new prod", {
    "cluster run": down + enter,
    "admin URL": `http://ftl.test${enter}`,
    "Allow that?": "y",
    "sign in": enter,
    "Enter the token": `hunter2${enter}`,
  });
  expect(screen).not.toContain("hunter2");
  expect(await owner.json(["profile", "get", "prod"])).toMatchObject({ url: "http://ftl.test", allowInsecure: true });
});

test("Ctrl-C at a question makes no profile", async () => {
  const owner = bareProjectUser();
  expect((await converse(owner, "profile new dev", { "cluster run": interrupt })).code).toBe(1);
  expect(await owner.json(["profile", "list"])).toHaveLength(1);
});

test("secret set hides what is typed, and refuses a paste of several lines", async () => {
  const owner = bareProjectUser();
  expect((await converse(owner, "secret set a", { "value of a": `hunter2${enter}` })).screen).not.toContain("hunter2");
  const pasted = await converse(owner, "secret set a", { "value of a": "BEGIN\rbody\rEND\r" });
  expect(pasted).toEqual({ code: 1, screen: expect.stringContaining("only one line") });
  expect(await owner.ok(["secret", "get", "a"])).toBe("hunter2\n");
});
