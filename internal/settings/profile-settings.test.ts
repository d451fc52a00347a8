import { expect, test } from "bun:test";
import { cpSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { afterTest } from "../../fixtures/support/cleanup.ts";
import { tempDir, writeFiles } from "../../fixtures/support/files.ts";
import { bareProject, defaultProfileDir, editJson } from "../../fixtures/support/project.ts";
import { until } from "../../fixtures/support/wait.ts";
import { ProfileSettings } from "./profile-settings.ts";
import { providerFor } from "./providers/for-profile.ts";

const declaring = (kind, ...names) => [{ name: "orders", decls: names.map((name) => ({ kind, name })) }];

async function set(project, kind, values) {
  const provider = await providerFor(project.storedProfile(), kind, project.profiles.env);
  await provider.update(new Map(Object.entries(values)));
}

test("modules that declare no secret need neither a key nor the provider", async () => {
  const project = bareProject();
  editJson(project.root, `${defaultProfileDir}/profile.json`, { providers: { secrets: "1password", vault: "Team" } });
  await set(project, "config", { a: "1", b: "2" });
  const loaded = await new ProfileSettings(project).load(declaring("config", "a"));
  expect(loaded).toEqual({ config: new Map([["a", "1"]]), secrets: new Map(), problems: [] });
  expect(readdirSync(project.profiles.env.HOME)).toEqual([]);
});

test("secretDefaults fill in only what is not set, even globally", async () => {
  const project = bareProject({}, { FALLBACK: "from env" });
  const secretDefaults = { "orders.a": "unused", b: "{{ FALLBACK }}" };
  editJson(project.root, `${defaultProfileDir}/profile.json`, { secretDefaults });
  await set(project, "secret", { a: "set" });
  const { secrets } = await new ProfileSettings(project).load(declaring("secret", "a", "b"));
  expect(Object.fromEntries(secrets)).toEqual({ a: "set", "orders.b": "from env" });
});

test("the last good values stay in force during a merge conflict", async () => {
  const project = bareProject();
  const settings = new ProfileSettings(project);
  await set(project, "config", { a: "1" });
  await settings.load(declaring("config", "a"));
  writeFiles(project.root, { [`${defaultProfileDir}/config.json`]: "<<<<<<< HEAD\n" });
  const { config, problems } = await settings.load(declaring("config", "a"));
  expect(config.get("a")).toBe("1");
  expect(problems).toEqual([expect.stringContaining("merge-conflict markers")]);
});

test("the watch outlives the replacement of the profile's folder", async () => {
  const project = bareProject();
  let changes = 0;
  afterTest(new ProfileSettings(project).watch(() => changes++).close);
  const [folder, copy] = [join(project.root, defaultProfileDir), tempDir()];
  cpSync(folder, copy, { recursive: true });
  rmSync(folder, { recursive: true });
  await until(() => changes === 1);
  cpSync(copy, folder, { recursive: true });
  await until(() => changes === 2);
  await set(project, "config", { a: "1" });
  expect(await until(() => changes > 2)).toBe(true);
});
