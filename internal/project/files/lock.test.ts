import { afterEach, expect, setSystemTime, test } from "bun:test";
import { join } from "node:path";
import { tempDir } from "../../../fixtures/support/files.ts";
import { withLock } from "./lock.ts";

afterEach(() => setSystemTime());

test.each([
  [60_000, "ran"],
  [60_001, "for a minute"],
])("a command that has waited %d ms for the lock ends with: %s", async (waitedMs, ending) => {
  const path = join(tempDir(), "lock");
  const start = Date.now();
  setSystemTime(start);
  let waiter;
  await withLock(path, async () => {
    waiter = withLock(path, () => "ran").catch((error) => error.message);
    setSystemTime(start + waitedMs);
    // Long enough for two more tries, which nothing outside can see.
    await (ending === "ran" ? Bun.sleep(50) : waiter);
  });
  expect(await waiter).toEndWith(ending);
});
