import { describe, expect, test } from "bun:test";
import { readdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import * as fc from "fast-check";
import { startEditor } from "../fixtures/support/editor.ts";
import { tempDir } from "../fixtures/support/files.ts";
import { bareProject } from "../fixtures/support/project.ts";
import { directiveTable } from "../internal/extract/directive-table.ts";

const verb = (directive, name = "place") => `${directive}\nexport function ${name}(): void {}\n`;
const placeText = verb("//ftl:verb");
const { root } = bareProject({
  "orders/ftl.toml": 'module = "orders"\n',
  "orders/place.ts": placeText,
  "orders/events.ts": `import { subscription as follow, topic } from "ftl";
export const placed = topic<{ id: string }>("placed");
follow(placed, "receipts");
//ftl:verb
export const giveUp = (request: { id: string }): void => { console.log(request); };
export function notAVerb(): void {}
`,
  "mail/ftl.toml": 'module = "mail"\n',
  "mail/mail.ts": [
    verb("//ftl:verb export", "alert"),
    verb("//ftl:verb", "hidden"),
    verb("//ftl:ingress GET /inbox", "inbox"),
  ].join(""),
});
const listing = () => readdirSync(root, { recursive: true }).sort();
const filesAtStart = listing();
const place = join(root, "orders/place.ts");
const editor = await startEditor();
await editor.open(place);

async function mend() {
  await editor.type(place, placeText);
  await editor.clears(place);
}

describe("diagnostics", () => {
  test("follow unsaved text, and go when it is mended", async () => {
    await editor.type(place, `const é = "😀";\n${verb("//ftl:vreb")}`);
    expect(await editor.shows(place, "unknown directive")).toEqual([
      {
        range: { start: { line: 1, character: 0 }, end: { line: 1, character: 10 } },
        severity: 1,
        source: "ftl",
        message: "unknown directive //ftl:vreb\ndid you mean //ftl:verb?",
      },
    ]);
    await editor.type(place, "er", { start: { line: 1, character: 7 }, end: { line: 1, character: 9 } });
    await editor.clears(place);
  });

  test("leave type errors to the editor's TypeScript", async () => {
    await editor.type(place, `export const n: number = "one";\n${verb("//ftl:subscribe nothing")}`);
    const shown = await editor.shows(place, "nothing");
    expect(shown.filter(({ range }) => range.start.line === 0)).toEqual([]);
    await mend();
  });

  test("cover a clash with another module", async () => {
    await editor.type(place, verb("//ftl:ingress GET /inbox"));
    await editor.shows(place, "mail.inbox");
    await mend();
  });

  test("cover a file that was never saved, until it is closed", async () => {
    const draft = join(root, "orders/draft.ts");
    await editor.open(draft, verb("//ftl:timeout soon", "draft"));
    await editor.shows(draft, "expected a duration");
    await editor.close(draft);
    await editor.clears(draft);
  });

  test("follow the disk for files that are not open, and place a broken ftl.toml", async () => {
    expect(editor.registered.map(({ method }) => method)).toEqual(["workspace/didChangeWatchedFiles"]);
    const watched = new Bun.Glob(editor.registered[0].registerOptions.watchers[0].globPattern);
    expect(["m/m.ts", "m/ftl.toml", "m/db/main/1_a.sql"].filter((path) => !watched.match(path))).toEqual([]);
    const toml = join(root, "mail/ftl.toml");
    writeFileSync(toml, 'module = "mail"\nbulid = 1\n');
    await editor.sawOnDisk(toml);
    expect(await editor.shows(toml, "bulid")).toMatchObject([{ range: { start: { line: 1 } } }]);
    writeFileSync(toml, 'module = "mail"\n');
    await editor.sawOnDisk(toml);
    await editor.clears(toml);
  });

  test("keep projects apart, also one reached through a link, and go with its last file", async () => {
    const other = bareProject({ "orders/ftl.toml": 'module = "orders"\n', "orders/place.ts": placeText });
    const link = join(tempDir(), "my project");
    symlinkSync(other.root, link);
    const twin = join(link, "orders/place.ts");
    await editor.open(twin, verb("//ftl:cron never"));
    await editor.shows(twin, "invalid cron pattern");
    expect(editor.diagnostics(place)).toEqual([]);
    await editor.close(twin);
    await editor.clears(twin);
  });
});

describe("completion", () => {
  const labels = async (line) => (await editor.complete(place, verb(line)))?.map(({ label }) => label);

  test.each([
    ["//ftl:‸", Object.keys(directiveTable)],
    ["// ftl:verb ‸", ["export", "export:realm"]],
    ["//ftl:verb export ‸", []],
    ["//ftl:subscribe ‸", ["receipts"]],
    ["//ftl:retry 3 1s ‸", ["catch"]],
    ["//ftl:retry 3 1s catch ‸", ["giveUp", "mail.alert"]],
    ["//ftl:ingress http ‸", expect.arrayContaining(["GET", "PATCH"])],
    ["//ftl:ingress GET ‸", []],
    ["//ftl:cron @daily tz=‸", expect.arrayContaining(["tz=Europe/Paris"])],
    ['//ftl:callcontext request-headers=["A", ‸', []],
    ['//ftl:callcontext request-headers=["A"] ‸', ["response-headers="]],
    ["//ftl:verb // a note ‸", undefined],
    ["const text = `\n//ftl:‸\n`;", undefined],
    ["const code = ‸1;", undefined],
  ])("at %j", async (line, expected) => {
    expect(await labels(line)).toEqual(expected);
  });

  test("replaces the whole of a word with a colon in it", async () => {
    const [, realm] = await editor.complete(place, verb("//ftl:verb export:r‸"));
    const range = { start: { line: 0, character: 11 }, end: { line: 0, character: 19 } };
    expect(realm.textEdit).toEqual({ range, newText: "export:realm" });
  });
});

test.each([
  ["//ftl:re‸try 3 1s", directiveTable.retry.help],
  ["//ftl:verb export:re‸alm", "other realms may use it"],
  ["//ftl:subscribe rec‸eipts", 'follow(placed, "receipts")'],
  ["//ftl:retry 3 1s catch give‸Up", "export const giveUp = (request: { id: string }): void =>\n```"],
  ["//ftl:cron 0 0 0 1 1 * 20‸99", "Next run: 2099-01-01T00:00:00Z"],
])("hover at %j", async (line, words) => {
  expect((await editor.hover(place, verb(line))).contents.value).toContain(words);
});

test("has nothing to say outside a project", async () => {
  for (const stray of [join(tempDir(), "stray.ts"), "untitled:Untitled-1"]) {
    await editor.open(stray, verb("//ftl:vreb"));
    expect(await editor.complete(stray, verb("//ftl:‸"))).toBeNull();
    expect(await editor.hover(stray, verb("//ftl:ve‸rb"))).toBeNull();
  }
});

test("answers whatever is typed, and checks on afterwards", async () => {
  const pieces = ["//ftl:", "retry ", "cron ", "catch ", "\n", "\r\n", "`", "/*", "{", "export function ", "😀", "\0"];
  const text = fc.array(fc.constantFrom(...pieces)).map((parts) => parts.join(""));
  const property = fc.asyncProperty(text, text, async (before, after) => {
    await editor.complete(place, `${before}‸${after}`);
    await editor.hover(place, `${before}‸${after}`);
  });
  await fc.assert(property, { seed: 9, numRuns: 60 });
  editor.child.stdin.write("Content-Length: 5\r\n\r\n{oops");
  await editor.type(place, verb("//ftl:verb exprot"));
  await editor.shows(place, "did you mean export?");
});

test("has written nothing, and exits with 0 when told to", async () => {
  expect(listing()).toEqual(filesAtStart);
  await editor.connection.sendRequest("shutdown");
  await editor.connection.sendNotification("exit");
  expect(await editor.exited).toBe(0);
});

test("exits when the editor dies", async () => {
  const { child, exited } = await startEditor();
  child.stdin.end();
  expect(await exited).toBe(1);
});
