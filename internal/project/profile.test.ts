import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { writeFiles } from "../../fixtures/support/files.ts";
import { bareProject, defaultProfileDir, editJson } from "../../fixtures/support/project.ts";
import { remoteTarget } from "../client/remote-target.ts";
import { switchProfile } from "./profile-edits.ts";
import { findProject } from "./project.ts";
import { storeLogin } from "./remote.ts";

const file = `${defaultProfileDir}/profile.json`;
const withProfile = (keys, env) => bareProject({ [file]: JSON.stringify(keys, null, 2) }, env);

test("a flag beats FTL_PROFILE, which beats this machine's switch, which beats the default", () => {
  const names = ["flag", "env", "switched", "cloud"];
  const { root, profiles } = bareProject(
    Object.fromEntries(names.map((name) => [file.replace("default", name), "{}"])),
  );
  const active = (choice, env) =>
    findProject(join(root, "a/b"), { ...choice, env: { ...profiles.env, ...env } }).storedProfile().name;
  expect(active()).toBe("default");
  switchProfile(profiles, "switched");
  const env = { FTL_PROFILE: "env" };
  expect([active(), active({}, env), active({ profile: "flag" }, env)]).toEqual(["switched", "env", "flag"]);
  expect([active({ localProfile: true }, env), active({ cloudProfile: true }, env)]).toEqual(["default", "cloud"]);
  writeFiles(root, { [file.replace("default", "local")]: "{}" });
  expect(active({ localProfile: true })).toBe("local");
  expect(() => active({}, { FTL_PROFILE: "gone" })).toThrow("there is no profile gone, which FTL_PROFILE names");
  expect(() => active({ profile: "../profiles/env" })).toThrow("cannot name a profile");
});

test("durations are read, and variables are filled in once", async () => {
  const quotas = { mail: { limit: 5, per: "1m" }, jobs: { limit: 2, onLimit: "throttle" } };
  const keys = { retryDefault: "{{ TRIES }} 5s", quotas, http: [{ domain: "a.test", modules: ["{{MODULE}}"] }] };
  expect(await withProfile(keys, { TRIES: "3", MODULE: "{{ TRIES }}" }).profile()).toMatchObject({
    retryDefault: { attempts: 3, minBackoffMs: 5000, maxBackoffMs: 3_600_000 },
    quotas: { mail: { limit: 5, perMs: 60_000, onLimit: "reject" }, jobs: { limit: 2, onLimit: "throttle" } },
    http: [{ domain: "a.test", modules: ["{{ TRIES }}"] }],
  });
});

test.each([
  [{ auth: { staticToken: "{{ TOKEN }}" } }, "3: auth.staticToken: the environment variable TOKEN is not set"],
  [{ cli: { reset: true, autoconfirm: true } }, "4: cli.autoconfirm: unknown key"],
  [{ quotas: { a: { limit: 1 }, b: { limit: 0 } } }, "7: quotas.b.limit: expected >=1"],
  [{ quotas: { a: { limit: 1, per: "soon" } } }, "5: quotas.a.per: expected a duration"],
  [{ retryDefault: "3 5s 2s" }, "2: retryDefault: the maximum backoff 2s is below the minimum 5s"],
  [{ retryDefault: "3 5s catch x" }, "2: retryDefault: a default policy cannot name a catch verb"],
  [{ future: true, version: 2 }, "3: version: format 2 is from a newer FTL"],
])("an error names the line and key: %j", async (keys, message) => {
  await expect(withProfile(keys).profile()).rejects.toThrow(`${file}:${message}`);
});

test("a stored token is not given to a URL that has changed since", async () => {
  const project = withProfile({ kind: "remote", url: "https://a.test/" });
  const { env } = project.profiles;
  const access = (more) => remoteTarget(project.storedProfile(), { ...env, ...more });
  storeLogin(project.storedProfile(), env, { token: "stored" });
  expect(await access()).toMatchObject({ url: "https://a.test", token: "stored" });
  expect((await access({ FTL_TOKEN: "env" })).token).toBe("env");
  editJson(project.root, file, { url: "https://b.test" });
  expect((await access()).token).toBeUndefined();
  editJson(project.root, file, { url: "http://b.test" });
  await expect(access()).rejects.toThrow("unencrypted");
});

test.each([
  ["{{ PROD }}", { PROD: "x", FTL_TOKEN: "y" }, "came from FTL_TOKEN"],
  ["{{ PROD }}", { PROD: "x" }, `came from the variable PROD, by auth.staticToken in ${file}`],
  ["{{ PROD }}", { PROD: "" }, "the one that you stored"],
  ["$PROD", {}, 'must be "{{ PROD }}"'],
  [`\${PROD}`, {}, 'must be "{{ PROD }}"'],
  ["hunter2", {}, "came from the text of auth.staticToken"],
])("a refusal of the token %s with %j names its origin", async (staticToken, env, origin) => {
  const project = withProfile({ kind: "remote", url: "https://a.test", auth: { staticToken } }, env);
  storeLogin(project.storedProfile(), project.profiles.env, { token: "hunter2" });
  const { hints } = await remoteTarget(project.storedProfile(), project.profiles.env);
  expect(hints.refused).toContain(origin);
  expect(hints.refused).not.toContain("hunter2");
});

test.each([".ftl-project/project.json", file])("%s names a JSON Schema that takes it and no unknown key", (path) => {
  const { root } = bareProject();
  const read = (...parts) => JSON.parse(readFileSync(join(root, ...parts), "utf8"));
  const document = read(path);
  const schema = z.fromJSONSchema(read(path, "..", document.$schema));
  expect(schema.safeParse(document).error).toBeUndefined();
  expect(schema.safeParse({ ...document, typo: 1 }).success).toBe(false);
});
