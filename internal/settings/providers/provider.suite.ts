import { expect, test } from "bun:test";
import { valueText } from "../setting-key.ts";
import { readAll } from "./provider.ts";

/** `make` gives `open()` for a fresh provider on one store, and `apply(changes)` to change that store. */
export function providerSuite(make) {
  test("holds nothing at first", async () => {
    const provider = await make().open();
    expect(await provider.keys()).toEqual([]);
    for (const key of ["missing", "constructor"]) expect(await provider.get(key)).toBeUndefined();
  });

  test("gives back each text exactly, and keeps a module's value apart from the global one", async () => {
    const { open, apply } = make();
    const values = new Map([
      ["apiKey", "\ufeff-----BEGIN KEY-----\r\nZürich \"'$(id)` 😀\n\n"],
      ["empty", ""],
      ["key", { list: [1, null] }],
      ["orders.apiKey", " 007 "],
    ]);
    await apply(values);
    const texts = (map) => [...map].map(([key, value]) => [key, valueText(value)]);
    expect(texts(await readAll(await open()))).toEqual(texts(values));
  });

  test("replaces and removes values, and leaves the others", async () => {
    const { open, apply } = make();
    await apply(new Map(Object.entries({ kept: "1", gone: "2", changed: "3" })));
    await apply(new Map(Object.entries({ gone: undefined, changed: "4", never: undefined })));
    expect(Object.fromEntries(await readAll(await open()))).toEqual({ changed: "4", kept: "1" });
  });

  test("loses nothing to changes made at once", async () => {
    const { open, apply } = make();
    await Promise.all(["a", "b", "b"].map((key) => apply(new Map([[key, key]]))));
    expect(Object.fromEntries(await readAll(await open()))).toEqual({ a: "a", b: "b" });
  });
}
