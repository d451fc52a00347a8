import { expect, test } from "bun:test";
import { context } from "ftl/testing";
import { hello } from "./hello";

test("greets by name", async () => {
  const t = await context();
  expect(await t.call(hello, { name: "Bob" })).toEqual({ message: "Hello, Bob!" });
});
