import { expect, test } from "bun:test";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { user } from "../../fixtures/support/binary.ts";
import { commitAll, git } from "../../fixtures/support/git.ts";
import { bareProjectUser } from "../../fixtures/support/project.ts";

const words = (line) => line.split(" ");
const set = (who, name) => who.ok(["secret", "set", name], { stdin: `value of ${name}` });
const get = async (who, name) => Object.values(await who.run(["secret", "get", name])).join("");
const publicKey = async (who) => (await who.ok(words("secret key show"))).trim();

/** Two people at one checkout. Alice has set the secrets a, m and z, and is their only reader. */
async function team() {
  const alice = bareProjectUser({}, { env: { USER: "alice" } });
  await alice.ok(words("secret import"), { stdin: '{"a": "value of a", "m": "value of m", "z": "value of z"}' });
  git(alice.cwd, "init", "-q");
  return { alice, bob: user(alice.cwd) };
}

/** Does one thing on a branch and another on main, and merges them. */
async function merged(cwd, onBranch, onMain) {
  commitAll(cwd);
  git(cwd, "checkout", "-qb", "branch");
  await onBranch();
  commitAll(cwd);
  git(cwd, "checkout", "-q", "main");
  await onMain();
  commitAll(cwd);
  git(cwd, "merge", "-q", "--no-edit", "branch");
}

test("two branches that each add a secret merge, though one's author has no key", async () => {
  const { alice, bob } = await team();
  await merged(
    alice.cwd,
    () => set(bob, "b"),
    () => set(alice, "n"),
  );
  expect(Object.keys(await alice.json(words("secret export")))).toEqual(["a", "b", "m", "n", "z"]);
  expect(existsSync(join(bob.home, ".config/ftl/secret-keys.json"))).toBe(false);
  expect(await get(bob, "b")).toMatch(/you have no key.*ask a reader \(alice\).*ftl profile new/s);
  expect((await bob.run(words("profile clone default mine"))).stderr).toContain("you cannot open a, b, m, n, z");
});

test("only a reader can add a reader, and never a private key", async () => {
  const { alice, bob } = await team();
  const key = await publicKey(bob);
  expect((await bob.run(["secret", "key", "add", key])).stderr).toContain("not sealed to your key");
  const { stderr } = await alice.run(["secret", "key", "add", (await bob.ok(words("secret key export"))).trim()]);
  expect(stderr).toContain("a private key");
  expect(stderr).not.toContain("ftl-private-");
  expect((await alice.run(words("secret key remove alice"))).stderr).toContain("the last reader");
  expect(await alice.json(words("secret key list"))).toMatchObject([{ name: "alice", you: true }]);
});

test("a value sealed before its reader was added, or after one was removed, is named and mended", async () => {
  const { alice, bob } = await team();
  const carol = user(alice.cwd, {
    env: { FTL_SECRET_KEY: await alice.ok(words("secret key add --generate --name carol")) },
  });
  const before = join(alice.cwd, ".ftl-project/profiles/default/secrets.json");
  await set(alice, "b");
  const sealedEarlier = (await Bun.file(before).json()).values.b;
  await alice.ok(["secret", "key", "add", await publicKey(bob), "--name", "bob"]);
  await alice.ok(words("secret key remove carol"));
  expect((await alice.run(words("secret key remove alice"))).stderr).toMatch(/your own key.*--yes/s);
  // What resolving the conflict with a branch that added b leaves.
  const document = await Bun.file(before).json();
  await Bun.write(before, JSON.stringify({ ...document, values: { ...document.values, b: sealedEarlier } }));

  expect(await get(bob, "a")).toContain("value of a");
  expect(await get(carol, "a")).toContain("not sealed to the key in FTL_SECRET_KEY");
  expect(await get(bob, "b")).toMatch(/sealed before your key was added.*reseal/s);
  expect((await bob.run(words("secret list"))).stderr).toContain("sealed to other readers than the profile's: b;");
  expect(await alice.json(words("secret key reseal"))).toEqual({ resealed: ["b"], left: [] });
  expect(await get(bob, "b")).toContain("value of b");
  expect(await get(carol, "b")).toContain("not sealed to the key");

  await Bun.write(before, JSON.stringify({ ...document, values: { pasted: "plain" } }));
  expect((await alice.run(words("secret list"))).stderr).toMatch(/^warning: not sealed.*: pasted; set each again.*\n$/);
});

test("rotation locks the old key out of every profile, and old commits still open", async () => {
  const { alice } = await team();
  expect((await alice.run(words("profile clone default other"))).stderr).toBe("Copied default to other\n");
  commitAll(alice.cwd);
  const thief = user(alice.cwd, { env: { FTL_SECRET_KEY: await alice.ok(words("secret key export")) } });
  expect(await get(thief, "a")).toContain("value of a");
  expect((await alice.json(words("secret key rotate"))).profiles).toEqual(["default", "other"]);
  expect(await get(alice, "a")).toContain("value of a");
  expect((await thief.run(words("secret get a -e other"))).stderr).toContain("not sealed to the key");
  git(alice.cwd, "checkout", "-q", ".");
  expect(await get(alice, "a")).toContain("value of a");
});
