import { expect, test } from "bun:test";
import { decodeSource } from "./text-file.ts";

const text = 'city = "Zürich"\nnote = "😀"\n';
const utf16 = (content) => Buffer.from(content, "utf16le");

test.each([
  ["a byte-order mark", Buffer.from(`\ufeff${text}`)],
  ["CRLF", Buffer.from(text.replaceAll("\n", "\r\n"))],
  ["CR", Buffer.from(text.replaceAll("\n", "\r"))],
  ["UTF-16LE", utf16(`\ufeff${text}`)],
  ["UTF-16BE", utf16(`\ufeff${text}`).swap16()],
  ["unmarked UTF-16LE", utf16(text)],
  ["unmarked UTF-16BE", utf16(text).swap16()],
])("reads the same text with %s", (_, bytes) => {
  expect(decodeSource(bytes, "a.toml").text).toBe(text);
});

test("keeps the blank lines of a file with CR line ends", () => {
  expect(decodeSource(Buffer.from("a\r\rb"), "a.toml").text).toBe("a\n\nb");
});

test("names the line that is in a legacy code page", () => {
  expect(() => decodeSource(Buffer.from("a\nZürich", "latin1"), "a.env")).toThrow("a.env:2: this line is not UTF-8");
});

test("names merge-conflict markers", () => {
  const bytes = Buffer.from("{\n<<<<<<< HEAD\n1\n=======\n2\n>>>>>>> other\n}");
  expect(() => decodeSource(bytes, "a.json")).toThrow("a.json:2: the file holds merge-conflict markers");
});
