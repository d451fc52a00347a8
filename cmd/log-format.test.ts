import { expect, test } from "bun:test";
import { logLine } from "./log-format.ts";

test("shows a field named request beside the request's id", () => {
  const entry = { level: "info", message: "caught", fields: { request: { n: 1 } }, requestId: "r1" };
  expect(logLine(entry, new Date(), { style: (_, text) => text })).toEndWith('caught request={"n":1} request=r1');
});
