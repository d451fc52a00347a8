import { expect, test } from "bun:test";
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { user } from "../../fixtures/support/binary.ts";
import { tempDir, writeFiles } from "../../fixtures/support/files.ts";
import { commitAll, git } from "../../fixtures/support/git.ts";
import { standInOp } from "../../fixtures/support/one-password.ts";
import { bareProjectUser, defaultProfileDir, editJson } from "../../fixtures/support/project.ts";

const words = (line) => line.split(" ");

test("switch stays on this machine, and default is checked in", async () => {
  const owner = bareProjectUser();
  await owner.ok(words("profile new dev --local --configuration env"));
  git(owner.cwd, "init", "-q");
  commitAll(owner.cwd);
  await owner.ok(words("profile switch dev"));
  expect(git(owner.cwd, "status", "--short")).toBe("");
  const [hash] = readdirSync(join(owner.home, ".cache/ftl"));
  expect(readFileSync(join(owner.home, ".cache/ftl", hash, "default-profile"), "utf8")).toBe("dev\n");
  expect(await owner.json(words("profile list"))).toMatchObject([
    { name: "default", default: true, active: false, kind: "local", config: "inline", secrets: "inline" },
    { name: "dev", default: false, active: true, config: "env" },
  ]);
  await owner.ok(words("profile default dev"));
  expect((await user(owner.cwd).json(words("profile get"))).name).toBe("dev");
  expect((await owner.run(words("profile delete dev -y"))).stderr).toContain("the project's default");
});

test("a token goes only to the user's config folder, and leaves with its profile", async () => {
  const owner = bareProjectUser();
  await owner.ok(words("profile new prod --remote https://ftl.test --static-token hunter2"));
  await owner.ok(words("profile switch prod"));
  expect(readFileSync(join(owner.cwd, ".ftl-project/profiles/prod/profile.json"), "utf8")).not.toContain("hunter2");
  const tokens = join(owner.home, ".config/ftl/tokens");
  const file = join(tokens, readdirSync(tokens)[0]);
  expect([statSync(file).mode & 0o777, readFileSync(file, "utf8")]).toEqual([
    0o600,
    expect.stringContaining("hunter2"),
  ]);
  await owner.ok(words("profile config prod set-token"), { stdin: "renewed\n" });
  expect(JSON.parse(readFileSync(file, "utf8")).token).toBe("renewed");
  expect(await owner.ok(words("profile token"))).toBe("renewed\n");
  expect((await owner.run(words("profile delete prod"))).stderr).toContain("pass --yes");
  await owner.ok(words("profile delete prod --yes"));
  expect(readdirSync(tokens)).toEqual([]);
  expect((await owner.json(words("profile get"))).name).toBe("default");
});

test.each([
  ["../x --local", 1, "cannot name a profile"],
  ["DEFAULT --local", 1, "the profile default already exists"],
  ["x --remote http://ftl.test", 1, "--allow-insecure"],
  ["x --remote https://me:pw@ftl.test", 1, "cannot hold a password"],
  ["x --remote https://ftl.test --secrets env", 2, "--remote excludes"],
  ["x --secrets 1password", 2, "needs --vault"],
])("profile new refuses %s", async (line, code, message) => {
  const owner = bareProjectUser();
  expect(await owner.run(words(`profile new ${line}`))).toMatchObject({
    code,
    stderr: expect.stringContaining(message),
  });
  expect(readdirSync(join(owner.cwd, ".ftl-project/profiles"))).toEqual(["default"]);
});

test("a broken active profile does not stop the commands that mend it", async () => {
  const owner = bareProjectUser({ [`${defaultProfileDir}/profile.json`]: "{" });
  expect((await owner.run(words("config list"))).stderr).toContain("profile.json:1: invalid JSON");
  await owner.ok(words("profile new other"));
  await owner.ok(words("profile switch other"));
  expect(await owner.run(words("profile list"))).toMatchObject({
    code: 0,
    stderr: expect.stringContaining("invalid JSON"),
  });
});

test("a profile's cli settings choose the output and answer questions", async () => {
  const owner = bareProjectUser({ ".ftl-project/profiles/old/profile.json": "{}" });
  editJson(owner.cwd, `${defaultProfileDir}/profile.json`, { cli: { autoConfirm: true } });
  await owner.ok(words("profile config default set-format json"));
  expect(JSON.parse(await owner.ok(words("profile delete old")))).toEqual({ name: "old" });
});

test("a global profile works outside any project", async () => {
  const owner = user(tempDir());
  expect((await owner.run(words("profile new mine"))).stderr).toContain("pass --global");
  await owner.ok(words("profile new mine --global"));
  await owner.ok(words("config set a b -e mine"));
  expect(await bareProjectUser({}, { home: owner.home }).ok(words("config get a -e mine"))).toBe("b\n");
  expect(readdirSync(owner.cwd)).toEqual([]);
});

test("clone crosses providers, and diff and dump hide secrets unless asked", async () => {
  const owner = bareProjectUser({}, { env: standInOp().env });
  editJson(owner.cwd, `${defaultProfileDir}/profile.json`, { secretDefaults: { b: "hunter0" } });
  writeFiles(owner.cwd, { [`${defaultProfileDir}/config.json`]: '{"values": {"currency": "EUR"}}' });
  await owner.ok(words("secret set a"), { stdin: "hunter1" });
  await owner.ok(words("profile clone default team --secrets 1password --vault Team"));
  expect(await owner.run(words("profile diff default team"))).toMatchObject({
    code: 0,
    stderr: expect.stringContaining("They differ in providers.secrets, providers.vault"),
  });

  await owner.ok(words("secret set a"), { stdin: "hunter2" });
  editJson(owner.cwd, `${defaultProfileDir}/profile.json`, { secretDefaults: { b: "hunter3" } });
  const diff = await owner.run(words("profile diff default team"));
  expect([diff.code, diff.stdout]).toEqual([1, expect.stringMatching(/secretDefaults.b .*\nsecret +a +\(hidden\)/)]);
  expect(diff.stdout + (await owner.ok(words("profile dump default")))).not.toContain("hunter");
  expect((await owner.run(words("profile diff default team --reveal --all"))).stdout).toMatch(
    /providers.secrets +inline +1password.*hunter2 +hunter1/s,
  );

  expect((await owner.run(words("profile clone team default"))).stderr).toContain("Replace secret a in default?");
  await owner.ok(words("profile clone team default --yes"));
  const dump = await owner.json(words("profile dump default --reveal"));
  expect(dump).toMatchObject({ config: { currency: "EUR" }, secrets: { a: "hunter1" } });
});

test("someone with no key can clone sealed secrets, and a clone that fails leaves nothing", async () => {
  const owner = bareProjectUser();
  await owner.ok(words("secret set a"), { stdin: "hunter1" });
  await user(owner.cwd).ok(words("profile clone default copy"));
  expect(await owner.ok(words("secret get a -e copy"))).toBe("hunter1\n");
  writeFiles(owner.cwd, { [`${defaultProfileDir}/config.json`]: '{"values": {"apiUrl": "x"}}' });
  expect((await owner.run(words("profile clone default ci --configuration env"))).stderr).toContain(
    "FTL_CONFIG_API_URL",
  );
  expect(existsSync(join(owner.cwd, ".ftl-project/profiles/ci"))).toBe(false);
});
