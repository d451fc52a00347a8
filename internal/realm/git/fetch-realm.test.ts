import { afterEach, expect, jest, test } from "bun:test";
import { tempDir } from "../../../fixtures/support/files.ts";
import { commitAll, git } from "../../../fixtures/support/git.ts";
import { serving } from "../../../fixtures/support/realms.ts";
import { fetchRealm } from "./fetch-realm.ts";

const fetched = (source) => fetchRealm(source, { cwd: tempDir(), interactive: false });

afterEach(() => jest.useRealTimers());

test.each([
  [{ repo: "--upload-pack=false" }, "is not the address of a git repository"],
  [{ repo: "ext::false" }, "is not the address of a git repository"],
  [{ repo: "./gone", branch: "--upload-pack=false" }, "is not the name of a branch"],
  [{ repo: "./gone" }, "git cannot fetch"],
])("%j is refused", async (source, message) => {
  await expect(fetched(source)).rejects.toThrow(message);
});

test("a URL with a password is refused", async () => {
  const { url } = serving(() => new Response(null, { status: 404 }));
  await expect(fetched({ repo: url.replace("//", "//ada:pw@") })).rejects.toThrow("holds a password");
});

test("says what a repository lacks, and does not read a schema past 8 MiB", async () => {
  const repo = tempDir({
    "quiet/.ftl-project/project.json": '{"realm":"quiet"}',
    "large/.ftl-project/project.json": '{"realm":"large"}',
    "large/ftl-realm.textproto": "#".repeat(8 * 1024 * 1024 + 1),
  });
  git(repo, "init", "-q");
  commitAll(repo);
  await expect(fetched({ repo })).rejects.toThrow("has neither .ftl-project/project.json nor ftl-project.toml");
  await expect(fetched({ repo, path: "quiet" })).rejects.toThrow("has no ftl-realm.textproto");
  await expect(fetched({ repo, path: "large" })).rejects.toThrow("is too large");
});

test.each([
  [5 * 60_000 - 1, "not found"],
  [5 * 60_000, "it did not finish in five minutes"],
])("git that has waited %d ms for its server ends with: %s", async (waitedMs, message) => {
  const [asked, answer] = [Promise.withResolvers(), Promise.withResolvers()];
  const { url } = serving(() => {
    asked.resolve();
    return answer.promise;
  });
  jest.useFakeTimers();
  const outcome = fetched({ repo: `${url}/bank.git` }).catch((error) => error);
  await asked.promise;
  jest.advanceTimersByTime(waitedMs);
  answer.resolve(new Response(null, { status: 404 }));
  expect((await outcome).message).toContain(message);
});
