import { describe, expect, test } from "bun:test";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { standInOp } from "../../../fixtures/support/one-password.ts";
import { bareProject, defaultProfileDir, editJson } from "../../../fixtures/support/project.ts";
import { newKeyPair } from "../sealed/keys.ts";
import { valueText } from "../setting-key.ts";
import { providerFor } from "./for-profile.ts";
import { providerSuite } from "./provider.suite.ts";

function store(kind, providers, extraEnv) {
  const project = bareProject({}, extraEnv);
  editJson(project.root, `${defaultProfileDir}/profile.json`, { providers });
  const { env } = project.profiles;
  const open = (other) => providerFor(project.storedProfile(), kind, { ...env, ...other });
  const file = join(project.root, defaultProfileDir, kind === "config" ? "config.json" : "secrets.json");
  return { env, file, open, apply: async (changes) => (await open()).update(changes) };
}

/** Does in the environment what the provider's refusal tells its user to do. */
function envStore(kind) {
  const { env, open } = store(kind, { config: "env", secrets: "env" });
  const apply = async (changes) => {
    for (const change of changes) {
      const refusal = await (await open()).update(new Map([change])).catch((error) => error);
      const [, action, variable] = /(export|unset) (\w+)/.exec(refusal?.hint) ?? [];
      if (action) env[variable] = action === "export" ? valueText(change[1]) : undefined;
    }
  };
  return { open, apply };
}

const inVault = (vault, env) => store("secret", { secrets: "1password", vault }, env);

describe("inline config", () => {
  providerSuite(() => store("config", {}));

  test("keeps a long integer that someone wrote by hand when it writes another value", async () => {
    const { file, apply } = store("config", {});
    writeFileSync(file, '{"values": {"id": 9007199254740993}}');
    await apply(new Map([["__proto__", "x"]]));
    expect(readFileSync(file, "utf8")).toContain('"__proto__": "x",\n    "id": 9007199254740993\n');
  });

  test("refuses a file from a newer release, untouched", async () => {
    const { file, apply } = store("config", {});
    writeFileSync(file, '{"version": 2, "entries": []}');
    await expect(apply(new Map([["a", "b"]]))).rejects.toThrow("config.json:1: version: format 2 is from a newer FTL");
    expect(readFileSync(file, "utf8")).toBe('{"version": 2, "entries": []}');
  });
});

describe("inline secrets", () => {
  providerSuite(() => store("secret", {}));

  test.each([
    [
      "moved to another name",
      ({ a }) => a,
      "secrets.json:9: values.b: this value was sealed as a, and cannot be moved",
    ],
    ["changed", ({ b }) => `${b.slice(0, -8)}AAAAAAAA`, "values.b: the sealed value is damaged"],
    ["written in plain text", () => "hunter2", "values.b: this is not a sealed value"],
  ])("names a value that was %s", async (_, forge, message) => {
    const { file, open, apply } = store("secret", {});
    await apply(new Map(Object.entries({ a: "first", b: "second" })));
    const document = JSON.parse(readFileSync(file, "utf8"));
    document.values.b = forge(document.values);
    writeFileSync(file, JSON.stringify(document, null, 2));
    await expect((await open()).get("b")).rejects.toThrow(message);
    expect(await (await open()).get("a")).toBe("first");
  });

  test("tells a missing key from a wrong one and from a malformed one", async () => {
    const { open, apply } = store("secret", {});
    await apply(new Map([["a", "first"]]));
    const get = async (env) => (await open(env)).get("a");
    const other = await newKeyPair();
    await expect(get({ HOME: "/nonexistent" })).rejects.toThrow("you have no key to open this");
    await expect(get({ FTL_SECRET_KEY: other.private })).rejects.toThrow("not sealed to the key in FTL_SECRET_KEY");
    await expect(get({ FTL_SECRET_KEY: other.public })).rejects.toThrow("FTL_SECRET_KEY does not hold a private key");
  });
});

describe("env config", () => providerSuite(() => envStore("config")));

describe("env secrets", () => {
  providerSuite(() => envStore("secret"));

  test("spells keys as they are declared, and never gives out the private key", async () => {
    const env = { FTL_SECRET_KEY: "private", FTL_SECRET_BANK_REALM_TOKEN: "t", FTL_SECRET_ORDERS__API_KEY: "k" };
    const provider = await store("secret", { secrets: "env" }, env).open();
    expect(await provider.keys(["bank-realm-token", "key"])).toEqual(["bank-realm-token", "orders.apiKey"]);
    expect(await provider.get("key")).toBeUndefined();
  });
});

describe("1password", () => {
  providerSuite(() => inVault("Team", standInOp().env));

  test("puts no value in the arguments of op", async () => {
    const op = standInOp();
    const { apply } = inVault("Team", op.env);
    for (const value of ["hunter2", "hunter3"]) await apply(new Map([["password", value]]));
    expect(op.calls()).toMatch(/item create.*item edit/s);
    expect(op.calls()).not.toContain("hunter");
  });

  test("says why op failed, or that it is missing", async () => {
    const keys = async (vault, env) => (await inVault(vault, env).open()).keys();
    await expect(keys("Other", standInOp().env)).rejects.toThrow(`op item list failed: "Other" isn't a vault`);
    await expect(keys("Team", { PATH: "/nonexistent" })).rejects.toThrow("op is not on the PATH");
  });
});
