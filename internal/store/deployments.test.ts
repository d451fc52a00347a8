import { describe, expect, test } from "bun:test";
import { freshStore, storeKinds } from "../../fixtures/support/stores.ts";
import { Draft } from "../durable/dispatch/draft.ts";
import { deploymentPin } from "./deployments.ts";

const deployment = (module, id, artefacts = [id]) => ({ id, module, manifest: id, artefacts, createdAt: 1.9e12 });
const change = (from, add, remove = []) => ({ from, realm: "shop", policy: { quotas: {} }, add, remove });

describe.each(storeKinds)("deployments on %s", (kind) => {
  test("keeps the last bytes stored under a digest", async () => {
    const { deployments } = await freshStore(kind);
    const bytes = Uint8Array.from({ length: 256 }, (_, index) => index);
    await deployments.putArtefacts([{ digest: "a", bytes: new Uint8Array([1]) }]);
    await deployments.putArtefacts([
      { digest: "a", bytes },
      { digest: "empty", bytes: new Uint8Array() },
    ]);
    await deployments.putArtefacts([]);
    expect([...(await deployments.artefact("a"))]).toEqual([...bytes]);
    expect(await deployments.artefact("empty")).toHaveLength(0);
    expect(await deployments.artefact("b")).toBeUndefined();
    expect(await deployments.missingArtefacts(["c", "a", "b"])).toEqual(["c", "b"]);
  });

  test("switches modules together, and remembers what they replaced", async () => {
    const { deployments } = await freshStore(kind);
    expect(await deployments.release()).toEqual({ revision: 0, realm: undefined, policy: undefined, deployments: [] });
    await deployments.switch(change(0, [deployment("a", "a1"), deployment("b", "b1")]));
    await deployments.switch(change(1, [deployment("a", "a2")], ["b"]));
    const active = [deployment("a", "a2")];
    expect(await deployments.release()).toEqual({
      revision: 2,
      realm: "shop",
      policy: { quotas: {} },
      deployments: active,
    });
    expect((await deployments.history()).map(({ id }) => id)).toEqual(["a2", "b1", "a1"]);
    expect(await deployments.history("a")).toEqual([
      { ...deployment("a", "a2"), active: true },
      { ...deployment("a", "a1"), active: false },
    ]);
  });

  test("applies one of two switches from the same revision, and none of one that fails", async () => {
    const { deployments } = await freshStore(kind);
    const won = await Promise.all(["x", "y"].map((id) => deployments.switch(change(0, [deployment("a", id)]))));
    expect(won.toSorted()).toEqual([false, true]);
    const before = await deployments.release();
    const repeatsAnId = change(1, [deployment("b", "b1"), deployment("c", "b1")], ["a"]);
    await expect(deployments.switch(repeatsAnId)).rejects.toThrow();
    expect(await deployments.release()).toEqual(before);
    expect(await deployments.revision()).toBe(1);
  });

  test("keeps a deployment for as long as a mailbox pins it", async () => {
    const { deployments, mailboxes } = await freshStore(kind);
    const versions = [1, 2].map((n) => ({ ...deployment("a", `a${n}`), manifest: `m${n}` }));
    for (const [revision, version] of versions.entries()) await deployments.switch(change(revision, [version]));
    await mailboxes.transact({ sources: [], names: [], due: [], now: 0 }, () => {
      const draft = new Draft([], 0, () => 0);
      draft.create("journal/1", "journal/", { source: `${deploymentPin}m1` });
      return draft.writes();
    });
    const afterPruning = async () => {
      await deployments.prune({ keep: 1, before: 0 });
      return (await deployments.history()).map(({ id }) => id);
    };
    expect(await afterPruning()).toEqual(["a2", "a1"]);
    await mailboxes.clear();
    expect(await afterPruning()).toEqual(["a2"]);
  });

  test("prunes old deployments, and only old artefacts that none uses", async () => {
    const { deployments } = await freshStore(kind);
    const digests = ["a1", "a2", "a3", "shared", "stray"];
    await deployments.putArtefacts(digests.map((digest) => ({ digest, bytes: new Uint8Array(1) })));
    for (const n of [1, 2, 3]) await deployments.switch(change(n - 1, [deployment("a", `a${n}`, [`a${n}`, "shared"])]));
    await deployments.prune({ keep: 2, before: 0 });
    expect((await deployments.history()).map(({ id }) => id)).toEqual(["a3", "a2"]);
    expect(await deployments.missingArtefacts(digests)).toEqual([]);
    await deployments.prune({ keep: 2, before: Date.now() + 1 });
    expect(await deployments.missingArtefacts(digests)).toEqual(["a1", "stray"]);
  });
});
