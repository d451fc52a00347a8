import { expect, test } from "bun:test";
import { spanTree } from "./span-tree.ts";

const span = (spanId, parentId, start, durationMs = 1) => ({ spanId, parentId, start, durationMs });

test("shows every span once, though its parent is missing or its own descendant", () => {
  const { rows, durationMs } = spanTree([span("c", "gone", 6, 4), span("b", "a", 2), span("a", "b", 0, 5)]);
  expect(rows.map(({ span, depth, offset, width }) => [span.spanId, depth, offset, width])).toEqual([
    ["c", 0, 0.6, 0.4],
    ["a", 0, 0, 0.5],
    ["b", 1, 0.2, 0.1],
  ]);
  expect(durationMs).toBe(10);
});
