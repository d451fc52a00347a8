import { describe, expect, test } from "bun:test";
import { freshStore, storeKinds } from "../../fixtures/support/stores.ts";

const put = (...keys) => keys.map((key) => ({ key, value: `of ${key}` }));

describe.each(storeKinds)("records on %s", (kind) => {
  test("keeps spaces apart, and counts each one's writes", async () => {
    const { records } = await freshStore(kind);
    await records.write("s", { put: [{ key: "a", value: "first" }, ...put("a", "b", "")] });
    await records.write("other", { put: put("c") });
    await records.write("s", { remove: ["b", "missing"] });
    expect(Object.fromEntries(await records.get("s", ["", "a", "b", "c"]))).toEqual({ "": "of ", a: "of a" });
    expect(await Promise.all(["s", "other", "unused"].map((space) => records.version(space)))).toEqual([2, 1, 0]);
  });

  test("lists by prefix, in pages, in both directions", async () => {
    const { records } = await freshStore(kind);
    await records.write("s", { put: put("a", "p", "p%", "pB", "pa", "p😀", "q") });
    const keys = async (listing) => (await records.list("s", listing)).map(({ key }) => key).join(" ");
    expect(await keys()).toBe("a p p% pB pa p😀 q");
    expect(await keys({ prefix: "p", after: "a" })).toBe("p p% pB pa p😀");
    expect(await keys({ prefix: "p", after: "p%", limit: 2 })).toBe("pB pa");
    expect(await keys({ prefix: "p", after: "z", descending: true, limit: 2 })).toBe("p😀 pa");
    expect(await keys({ prefix: "p", after: "pB", descending: true })).toBe("p% p");
  });

  test("lets the first creator win, and treats an expired record as absent", async () => {
    const { records } = await freshStore(kind);
    const created = await Promise.all(["x", "y", "z"].map((value) => records.create("s", "key", value)));
    expect(new Set([...created, (await records.get("s", ["key"])).get("key")]).size).toBe(1);

    const expired = put("a", "b", "c").map((record) => ({ ...record, expiresAt: Date.now() - 1 }));
    await records.write("t", { put: [...expired, { key: "d", value: "kept", expiresAt: Date.now() + 1e6 }] });
    expect((await records.get("t", ["a"])).size).toBe(0);
    expect(await records.create("t", "a", "new")).toBe("new");
    expect([await records.prune(Date.now(), 2), await records.prune(Date.now(), 1)]).toEqual([true, false]);
    expect((await records.list("t")).map(({ value }) => value)).toEqual(["new", "kept"]);
  });
});
