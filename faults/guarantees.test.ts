import { expect, test } from "bun:test";
import { tempDir } from "../fixtures/support/files.ts";
import { violations } from "./guarantees.ts";
import { Notes } from "./notes.ts";

const tickAt = (second, rest) => {
  const hex = (second * 1000).toString(16).padStart(12, "0");
  return `${hex.slice(0, 8)}-${hex.slice(8)}-${rest}`;
};

/** One piece of each kind of work, with repeats that the guarantees allow. A note is `kind, key, value, at`. */
const sound = () => ({
  notes: [
    ["event", "s-0"],
    ["event", "s-1"],
    ["event", "s-0"],
    ...["s-0", "s-0", "s-0", "s-1"].map((key) => ["inspected", key]),
    ["caught", "s-0"],
    ["dead letter", "s-0"],
    ["work", "c", "", 50],
    ["callback", "c", "id done 1"],
    ["callback", "c", "id done 1"],
    ["callback", "i", "other done 2"],
    ...["opened", "checked", "closed"].map((state, at) => [state, "m", "from", at]),
    ["tick", tickAt(1, "a")],
    ["tick", tickAt(2, "b")],
    ["held", "10", "20"],
    ["held", "20", "30"],
    ["replay", "i", "v0"],
    ["webhook", "o", "/hook"],
  ],
  events: [
    { key: "s-0", poison: true },
    { key: "s-1", poison: false },
  ],
  calls: [{ key: "c", poison: false, notBefore: 50, ids: ["id", "id"] }],
  doomed: [{ id: "d" }],
  machines: [{ key: "m" }],
  invocations: [{ counter: "a", key: "i", journalled: true, counts: [1, 1] }],
  webhooks: [{ key: "o", receipt: "r", result: "r" }],
  surprises: [],
  deaths: [],
  unfinished: [],
  failed: [{ id: "d", verb: "back.doomed", error: "doomed d" }],
  instances: [{ key: "m", status: "completed", state: "closed" }],
  counts: { aimed: 0, a: 1, b: 0, c: 0, d: 0, echo: 1 },
});

function violated(record) {
  using notes = new Notes(tempDir());
  for (const [kind, key, value = "", at = 0] of record.notes) notes.add({ kind, key, value, at });
  return violations({ ...record, notes, acknowledged: record }).map(({ guarantee }) => guarantee);
}

test("repeated deliveries violate nothing", () => {
  expect(violated(sound())).toEqual([]);
});

test.each([
  ["runs at least once", (it) => it.events.push({ key: "s-2", poison: false })],
  ["is created once", (it) => it.notes.push(["callback", "c", "id done 2"])],
  ["never dropped", (it) => it.failed.pop()],
  ["work resumes", (it) => it.unfinished.push("the cron job")],
  ["documented errors", (it) => it.surprises.push("404")],
  ["delivered in order", (it) => it.notes.unshift(["event", "s-1"])],
  ["only a failure uses an attempt", (it) => it.notes.splice(3, 1)],
  ["names one call", (it) => it.calls[0].ids.push("another")],
  ["a delayed call waits", (it) => it.calls[0].notBefore++],
  ["a cron tick runs once", (it) => it.notes.push(["tick", tickAt(2, "c")])],
  ["one holder", (it) => it.notes.push(["held", "29", "40"])],
  ["transitions in order", (it) => it.notes.unshift(["closed", "m", "from", 0])],
  ["one at a time", (it) => it.counts.a++],
  ["sent exactly once", (it) => it.counts.echo++],
  ["a replay sees the same", (it) => it.notes.push(["replay", "i", "v1"])],
  ["a webhook is made once", (it) => it.notes.push(["webhook", "o", "/another"])],
])("notices a history that breaks: %s", (guarantee, spoil) => {
  const record = sound();
  spoil(record);
  expect(violated(record)).toEqual([expect.stringContaining(guarantee)]);
});
