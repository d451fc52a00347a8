import { expect, test } from "bun:test";
import { redactor } from "../settings/redactor.ts";
import { Redactor } from "./redact.ts";

const redact = new Redactor(redactor(['"s3cr3t value"', "123456"]));
const body = (text) => redact.body(Buffer.from(text));

test.each([
  [
    '{"user":{"newPassword":"a"},"api_key":["b"],"PIN":1234}',
    '{"user":{"newPassword":"[redacted]"},"api_key":"[redacted]","PIN":"[redacted]"}',
  ],
  [
    '{"pass\\u0077ord":"a","note":"s3cr3t\\u0020value","n":123456}',
    '{"password":"[redacted]","note":"[redacted]","n":"[redacted]"}',
  ],
  ['{"password": "a b", "oops"', '{"password":[redacted], "oops"'],
  ["name=Ada&pass%77ord=a&note=s3cr3t+value", "name=Ada&pass%77ord=[redacted]&note=[redacted]"],
  [
    '--x\r\nContent-Disposition: form-data; name="password"\r\n\r\nabc\r\n--x--',
    '--x\r\nContent-Disposition: form-data; name="password"\r\n\r\n[redacted]\r\n--x--',
  ],
  ['"postgres://app:pw@db/x Bearer abcdefghijklmnop"', '"postgres://app:[redacted]@db/x [redacted]"'],
])("hides what is secret in %j", (text, shown) => {
  expect(body(text)).toBe(shown);
});

test("leaves the rest as it was, to the last digit", () => {
  const text = '{"id":9007199254740993,"author":"Ada","shipping":490,"maxTokens":100,"hasPassword":true}';
  expect(body(text)).toBe(text);
  expect(redact.body(Uint8Array.of(0xff, 0xfe))).toBe("[2 bytes, not text]");
});

test("hides credentials in a URL", () => {
  expect(redact.url('/hooks/abc/7?page=2&@json={"token":"t"}', "POST /hooks/{token}/{id}")).toBe(
    '/hooks/[redacted]/7?page=2&@json={"token":"[redacted]"}',
  );
  expect(redact.url("/reset/a/b", "GET /reset/{*token}")).toBe("/reset/[redacted]/[redacted]");
  expect(redact.url("/_auth/main/callback?code=c&state=s", "unmatched")).toBe("/_auth/main/callback?[redacted]");
});
