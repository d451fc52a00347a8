import { expect, test } from "bun:test";
import { BodyRing } from "./body-ring.ts";
import { History } from "./history.ts";
import { Operations } from "./operations.ts";
import { Tracer } from "./tracer.ts";

const text = (length) => "x".repeat(length);

test("the timeline keeps 16,384 log lines, and 16,384 characters of one", () => {
  const history = new History("spans");
  const kept = () => history.logs.latest(() => true, 20_000).items.map(({ message }) => message);
  for (const length of [16_384, 16_385]) history.log({ level: "info", message: text(length) });
  expect(kept().sort()).toEqual([text(16_384), `${text(16_384)}…`]);
  for (let n = 0; n <= 16_384; n++) history.log({ level: "info", message: String(n) });
  expect([kept().length, kept().includes("0"), kept().includes("1")]).toEqual([16_384, false, true]);
});

test("it keeps 16,384 spans", () => {
  const history = new History("spans");
  const tracer = new Tracer(history);
  for (let n = 0; n <= 16_384; n++) {
    tracer.call({ verb: { module: "m", name: "v" }, body: "", requestId: String(n) })({ ok: true, body: "" });
  }
  const kept = history.spans.latest(() => true, 20_000).items.map(({ requestId }) => requestId);
  expect([kept.length, kept.includes("0"), kept.includes("1")]).toEqual([16_384, false, true]);
});

test("it records a body of 64 KiB, and none of a larger one", () => {
  const ring = new BodyRing(2 ** 20);
  const kept = (size) => ring.read(ring.write(text(size), size), size)?.length;
  expect([kept(65_536), kept(65_537)]).toEqual([65_536, undefined]);
});

test("the metrics tell 10,000 operations apart, with names of up to 256 characters", () => {
  const operations = new Operations();
  const named = (name) => operations.find("verb", "", name).name;
  expect([named(text(256)), named(text(257))]).toEqual([text(256), "other"]);
  while (operations.all.length < 9999) named(`v${operations.all.length}`);
  expect([named("last"), named("beyond")]).toEqual(["last", "other"]);
});

test("spans, and log lines, hold 8 MiB of text", () => {
  const history = new History("spans");
  const tracer = new Tracer(history);
  const add = () => {
    history.log({ level: "info", message: text(16_384) });
    const error = { code: "internal", message: text(16_383) };
    tracer.call({ verb: { module: "m", name: "v" }, body: "", requestId: "r" })({ ok: false, error });
    return [history.spans.first, history.logs.first];
  };
  expect(Array.from({ length: 513 }, add).slice(-2)).toEqual([
    [0, 0],
    [1, 1],
  ]);
});

test("recorded bodies take 8 MiB", () => {
  const { bodies } = new History("bodies");
  const [first] = Array.from({ length: 128 }, () => bodies.write(text(65_536), 65_536));
  expect(bodies.read(first, 65_536)).toHaveLength(65_536);
  bodies.write("x", 1);
  expect(bodies.read(first, 65_536)).toBeUndefined();
});
