import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { holds, mistyped, unlessRefused } from "../../fixtures/support/fuzz.ts";
import { Failure } from "../base/failure.ts";
import { decodeSource } from "../base/text-file.ts";
import { parseToml } from "../project/files/toml.ts";
import { withHeaders } from "./header-lists.ts";

const cases = [
  ["toml", 'module = "m"', ["A"], 'module = "m"\n\n[callContext]\nrequestHeaders = ["A"]\n'],
  ["toml", "[callContext] # ours\r\n[env]\r\n", ["A"], '[callContext] # ours\r\nrequestHeaders = ["A"]\r\n[env]\r\n'],
  ["toml", "callContext = {}\n", ["A"], 'callContext = {requestHeaders = ["A"]}\n'],
  [
    "toml",
    "callContext.responseHeaders = []\n",
    ["A"],
    'callContext.requestHeaders = ["A"]\ncallContext.responseHeaders = []\n',
  ],
  ["toml", "[callContext]\nrequestHeaders = ['A', 'B', 'C']", ["B"], "[callContext]\nrequestHeaders = ['B']"],
  [
    "toml",
    '[callContext]\nrequestHeaders = [\n  "A", # why ]\n  "B",\n]',
    ["B", "C"],
    '[callContext]\nrequestHeaders = [\n   # why ]\n  "B",\n  "C",\n]',
  ],
  [
    "toml",
    '# [callContext]\nbuild = """\n[callContext]\n"""\n[config]\nrequestHeaders = ["Z"]\n[callContext]\nrequestHeaders = ["Z"]',
    [],
    '# [callContext]\nbuild = """\n[callContext]\n"""\n[config]\nrequestHeaders = ["Z"]\n[callContext]\nrequestHeaders = []',
  ],
  ["json", '{\n\t"realm": "r#"\n}', ["A"], '{\n\t"realm": "r#",\n\t"callContext": { "requestHeaders": ["A"] }\n}'],
  [
    "json",
    '{"callContext":{\n "responseHeaders":[]}}',
    ["A"],
    '{"callContext":{\n "requestHeaders": ["A"],\n "responseHeaders":[]}}',
  ],
  [
    "json",
    '{"callContext":{"requestHeaders":[\n "A",\n "B"\n]}}',
    ["A", "C"],
    '{"callContext":{"requestHeaders":[\n "A",\n "C"\n]}}',
  ],
];

test.each(cases)("%s %j gets %j and keeps the rest", (format, before, requestHeaders, after) => {
  expect(withHeaders(before, "file", format, { requestHeaders })).toBe(after);
});

test("a mistyped file is refused by name, or gets exactly the list", () => {
  const files = mistyped(...cases.filter(([format]) => format === "toml").map(([, text]) => text));
  holds(
    fc.property(files, (text) => {
      const edit = () => withHeaders(text, "f", "toml", { requestHeaders: ["B", "N"] });
      const edited = unlessRefused(edit, /^f[: ]/, Failure);
      if (edited === undefined) return;
      expect(parseToml(decodeSource(Buffer.from(edited), "f")).callContext.requestHeaders).toEqual(["B", "N"]);
    }),
  );
});
