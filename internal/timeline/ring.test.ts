import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { BodyRing } from "./body-ring.ts";
import { ObjectSlots, Ring } from "./ring.ts";

test("a ring holds the longest tail that fits its count and its weight", () => {
  const property = fc.property(fc.array(fc.nat(40), { maxLength: 40 }), (weights) => {
    const ring = new Ring(new ObjectSlots(8), 100);
    for (const weight of weights) ring.push(weight, weight);
    const tail = weights.slice(-8);
    while (tail.reduce((sum, weight) => sum + weight, 0) > 100) tail.shift();
    expect(ring.latest(() => true, 99)).toEqual({ items: tail, gap: tail.length < weights.length });
  });
  fc.assert(property, { seed: 1 });
});

test("a reader with a cursor gets only what is new, and is told when it has missed some", () => {
  const ring = new Ring(new ObjectSlots(8), 100);
  for (const item of "abcdef") ring.push(item, 1);
  expect(ring.latest(() => true, 2, 4)).toEqual({ items: ["e", "f"], gap: false });
  expect(ring.latest(() => true, 2, 3)).toEqual({ items: ["e", "f"], gap: true });
});

test("a body reads back exactly or not at all, and the latest always does", () => {
  const property = fc.property(
    fc.array(fc.uint8Array({ maxLength: 30 }), { minLength: 1, maxLength: 20 }),
    (bodies) => {
      const ring = new BodyRing(64);
      const read = bodies
        .map((body) => ring.write(body, body.length))
        .map((place, i) => ring.read(place, bodies[i].length));
      for (const [i, body] of read.entries()) if (body) expect(body).toEqual(bodies[i]);
      expect(read.at(-1)).toBeDefined();
    },
  );
  fc.assert(property, { seed: 1 });
});
