import { expect, test } from "bun:test";
import { freshStore } from "../../fixtures/support/stores.ts";
import { parseSchema } from "../../schema/text/parse.ts";
import { deploymentPin } from "../store/deployments.ts";
import { journalName } from "./progress.ts";
import { pinnedManifests, strandedInvocations } from "./stranded-invocations.ts";

const modulesOf = (agent) => parseSchema(`realm r { module m { ${agent} } }`).realms[0].modules;
const before = modulesOf("agent A(id String) { method ask(n Int) Int }");
const blank = { source: null, head: 0, cursor: 0, dueAt: null, owner: null, trouble: null, state: null };
const mailbox = (own) => ({ ...blank, queue: "agent/m.A", status: "open", updatedAt: 0, expiresAt: null, ...own });

/** What a change from `old` to `next` strands of the idle instances with these keys. */
async function lostBy(old, next, keys) {
  const { mailboxes } = await freshStore("sqlite");
  const created = keys.map((key) => mailbox({ name: `agent/m.A/${key}`, state: "{}" }));
  const scope = { sources: [], names: created.map((one) => one.name), due: [], now: 0 };
  await mailboxes.transact(scope, () => ({ created, appended: [], updated: [], removed: [], trimmed: [] }));
  return strandedInvocations(mailboxes, modulesOf(old), next === undefined ? [] : modulesOf(next));
}

/** A store with one invocation of `ask`, which is "queued" or "suspended". */
async function storeWith(status, mode = "start") {
  const { mailboxes } = await freshStore("sqlite");
  const name = 'agent/m.A/["1"]';
  const begun = status === "suspended" ? { id: "i" } : undefined;
  const created = [mailbox({ name, head: 1, trouble: JSON.stringify({ begun }) })];
  if (begun) created.push(mailbox({ name: journalName("i"), source: `${deploymentPin}old` }));
  const body = JSON.stringify({ id: "i", key: '["1"]', method: "ask", args: '{"n":1}', mode });
  const appended = [{ log: name, seq: 1, verb: "m.A.ask", body, requestId: "", envelope: null, at: 0 }];
  const scope = { sources: [], names: created.map((one) => one.name), due: [], now: 0 };
  await mailboxes.transact(scope, () => ({ created, appended, updated: [], removed: [], trimmed: [] }));
  return mailboxes;
}

test.each([
  ["queued", "agent A(id Int) { method ask(n Int) Int }", "their id could not be read"],
  ["queued", "agent A(id String, floor Int) { method ask(n Int) Int }", "they lack the new parameter floor"],
  ["queued", "agent A() { method ask(n Int) Int }", "would no longer take their id"],
  ["queued", "agent A(id String) { method ask(n String) Int }", "their n could not be read"],
  ["queued", "agent A(id String) {}", "the method would be gone"],
  ["suspended", "agent A(id String) { method ask(n Int) String }", "their result could not be read"],
  ["suspended", "", "the agent would be gone"],
])("a %s invocation is stranded by %j", async (status, after, reason) => {
  const problems = await strandedInvocations(await storeWith(status), before, modulesOf(after));
  expect(problems).toEqual([expect.stringContaining(reason)]);
});

test.each([
  ["queued", "start", "agent A(key String, floor Int?) { method ask(n Int) String }"],
  ["suspended", "start", "agent A(id Int) { method ask(n String) Int }"],
  ["suspended", "trigger", "agent A(id String) { method ask(n Int) String }"],
])("a %s %s can end under %j", async (status, mode, after) => {
  expect(await strandedInvocations(await storeWith(status, mode), before, modulesOf(after))).toEqual([]);
});

const keyed = (fields) => `data K { ${fields} } agent A(k m.K) {}`;

test.each([
  ["agent A(id Int) {}", "agent B(id Int) {}", ["[1]", "[2]"], /^2 stored instances of m.A .* agent would be gone/],
  ["agent A(id Int) {}", undefined, ["[1]"], /^1 stored instance of m.A .* module would be gone/],
  ["agent A(id Int) {}", "agent A(id String) {}", ["[1]"], /the key \[1\] would not fit/],
  ["agent A(id Int) {}", "agent A(id Int, floor Int) {}", ["[1]"], /floor/],
  ["agent A(id Int) {}", "agent A(id Int) +phantom {}", ["[1]"], /phantom/],
  ["agent A(a Int, b Int) {}", "agent A(b Int, a Int) {}", ["[1,2]"], /a would have another place/],
  ["agent A(id Float) {}", "agent A(id Int) {}", ["[1]", "[1.5]"], /^1 stored .* \[1.5\]/],
  [keyed("a Int b Int?"), keyed("a Int"), ['[{"a":1}]', '[{"a":2,"b":3}]'], /^1 .* would become \[{"a":2}\]/],
  ["agent A(id Int) {}", "", Array.from({ length: 1001 }, (_, n) => `[${n}]`), /^at least 1000 stored/],
])("stored instances of %j are out of reach under %j", async (old, next, keys, problem) => {
  expect(await lostBy(old, next, keys)).toEqual([expect.stringMatching(problem)]);
});

test.each(["agent A(key Int) {}", "agent A(id Float) {}", "agent A(id Int, floor Int?) {}"])(
  "a stored instance is still found under %j",
  async (next) => expect(await lostBy("agent A(id Int) {}", next, ["[1]"])).toEqual([]),
);

test("only an invocation that has begun pins its manifest", async () => {
  expect(await pinnedManifests(await storeWith("queued"))).toEqual([]);
  expect(await pinnedManifests(await storeWith("suspended"))).toEqual(["old"]);
});
