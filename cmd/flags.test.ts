import { expect, test } from "bun:test";
import { parseFlags } from "./flags.ts";

const args = {
  words: { type: "rest" },
  yes: { type: "boolean", short: "y" },
  profile: { type: "string", value: "NAME", short: "e" },
  moduleRoots: { type: "list", value: "A,B" },
  header: { type: "list", value: "H", whole: true },
};

test.each([
  ["--profile a x", { profile: "a", words: ["x"] }],
  ["--profile=a=b", { profile: "a=b" }],
  ["--profile=", { profile: "" }],
  ["--profile -", { profile: "-" }],
  ["-ye a", { yes: true, profile: "a" }],
  ["-ea", { profile: "a" }],
  ["--module-roots a,b --module-roots c", { moduleRoots: ["a", "b", "c"] }],
  ["--header a,b --header c", { header: ["a,b", "c"] }],
  ["-5 -.5 - -----BEGIN", { words: ["-5", "-.5", "-", "-----BEGIN"] }],
  ["-- -y --", { yes: false, words: ["-y", "--"] }],
])("reads %s", (line, values) => {
  expect(parseFlags(line.split(" "), args, {})).toMatchObject(values);
});

test.each([
  ["--profil=a", "unknown flag --profil"],
  ["-yx", "unknown flag -x"],
  ["--profile --yes", "--profile needs a value"],
  ["--yes=no", "--yes takes no value"],
  ["-e a --profile b", "--profile is given twice"],
])("refuses %s", (line, message) => {
  expect(() => parseFlags(line.split(" "), args, {})).toThrow(message);
});
