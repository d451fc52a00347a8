import { afterEach, beforeEach, expect, jest, test } from "bun:test";
import { takeLease, takeQuota } from "./held.ts";

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

/** A node that answers a take after `replyMs`, and never a renewal. */
function slowNode(replyMs, grant) {
  const asked = [];
  async function request(service) {
    asked.push(service);
    if (service === "hold.renew") return new Promise(() => {});
    if (service !== "hold.release") jest.advanceTimersByTime(replyMs);
    return { value: grant };
  }
  return { asked, request, journal() {}, invocation() {} };
}

const takes = {
  "a lease": (replyMs) => [slowNode(replyMs), (node) => takeLease(node, "k")],
  "a quota's slot": (replyMs) => [slowNode(replyMs, { ttlMs: 8000, waitedMs: 0 }), (node) => takeQuota(node, "q")],
  "a slot after a minute in line": (replyMs) => [
    slowNode(60_000 + replyMs, { ttlMs: 8000, waitedMs: 60_000 }),
    (node) => takeQuota(node, "q"),
  ],
};

test.each(Object.keys(takes))("%s is lost 8s after the store was asked, however late it answered", async (kind) => {
  const [node, take] = takes[kind](5000);
  const { signal } = await take(node);
  jest.advanceTimersByTime(2990);
  expect(signal.aborted).toBe(false);
  jest.advanceTimersByTime(20);
  expect(signal.aborted).toBe(true);
});

test.each(Object.keys(takes))("%s that ran out before the answer came is given back", async (kind) => {
  const [node, take] = takes[kind](8001);
  await expect(take(node)).rejects.toThrow("ran out before the store had answered");
  expect(node.asked.at(-1)).toBe("hold.release");
});
