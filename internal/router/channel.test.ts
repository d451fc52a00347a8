import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { Outbox, unpack } from "./channel.ts";

test("sends what one turn gathers as one frame, and every body arrives whole", async () => {
  const bodies = fc.array(fc.oneof(fc.uint8Array(), fc.string({ unit: "binary" })), { minLength: 1 });
  const property = fc.asyncProperty(bodies, async (sent) => {
    const frames = [];
    const outbox = new Outbox((frame) => frames.push(frame));
    for (const [i, body] of sent.entries()) outbox.send(i, body);
    await new Promise(setImmediate);
    expect(frames).toHaveLength(1);
    const received = [];
    unpack(frames[0], (message, body) => received.push([message, [...body]]));
    expect(received).toEqual(sent.map((body, i) => [i, [...Buffer.from(body)]]));
  });
  await fc.assert(property, { seed: 1 });
});

test("a frame leaves as soon as it holds a mebibyte", () => {
  const frames = [];
  const outbox = new Outbox((frame) => frames.push(frame));
  outbox.send("almost", new Uint8Array(2 ** 20 - 1));
  expect(frames).toHaveLength(0);
  outbox.send("full", "x");
  expect(frames).toHaveLength(1);
});
