import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { holds, mistyped, unlessRefused } from "../fixtures/support/fuzz.ts";
import { localUrl, parseBind } from "../internal/base/address.ts";
import { Failure } from "../internal/base/failure.ts";
import { json5ToJson } from "../internal/base/json5.ts";
import { parseFlags, UsageError } from "./flags.ts";
import { nodeArgs, nodeOptions } from "./node-args.ts";

test("a node's command line is taken, or refused by the flag at fault", () => {
  const line =
    "--bind=[::1]:80 --ingress-bind :0 --ingress-max-body 1.5MiB --retention 7d --trace off " +
    "--ingress-url https://a.example --ingress-allow-origins https://b.example,*";
  holds(
    fc.property(mistyped(line), (text) => {
      const read = () => nodeOptions(parseFlags(text.split(" "), nodeArgs, {}));
      const options = unlessRefused(read, /^(unknown flag -|--[a-z-]+ |\d+ more argument)/, Failure);
      if (options) expect([options.maxBodyBytes, options.retentionMs].every(Number.isSafeInteger)).toBe(true);
    }),
  );
});

test("any text can be a flag's value or an argument", () => {
  const args = { words: { type: "rest" }, name: { type: "string", value: "N", short: "n" }, yes: { type: "boolean" } };
  const text = fc.oneof(fc.string({ unit: "binary" }), mistyped("--name", "-n=1", "--yes"));
  holds(
    fc.property(text, fc.array(text), (name, words) => {
      expect(parseFlags([`--name=${name}`, "--", ...words], args, {})).toEqual({ name, words, yes: false });
      unlessRefused(() => parseFlags(words, args, {}), /^(unknown flag )?-/, UsageError);
    }),
  );
});

test("an address that is taken makes a URL that reads back", () => {
  holds(
    fc.property(mistyped("http://a.example:80", "[::1]:9", "8080"), (text) => {
      const bind = unlessRefused(() => parseBind(text, "--bind"), /^--bind /, Failure);
      if (bind) expect(parseBind(localUrl(bind.host, bind.port), "--bind").port).toBe(bind.port);
    }),
  );
});

test("JSON5 keeps every digit of an integer, and otherwise means what it means to the runtime", () => {
  holds(
    fc.property(fc.bigInt(), fc.string(), (n, text) => {
      const quoted = JSON.stringify(text + n);
      expect(json5ToJson(`{a: [${n}, ${quoted}], /* ${n} */}`)).toBe(`{"a":[${n},${quoted}]}`);
    }),
  );
  const sample = `{a: [-9007199254740993, +1e+2, .5, 0x1F], 'b': "it's", // 1\n c: 1234567890123456.5, /* " */ d: null}`;
  const asJson = (read) => unlessRefused(() => JSON.stringify(read()), /./);
  holds(
    fc.property(mistyped(sample), (text) => {
      const theirs = asJson(() => Bun.JSON5.parse(text));
      const ours = unlessRefused(() => json5ToJson(text), /^JSON5 Parse error|^JSON cannot hold/);
      // Only JSON5 has NaN and the infinities, which `stringify` turns into null.
      if (ours === undefined && theirs?.includes("null")) return;
      expect(ours && asJson(() => JSON.parse(ours))).toBe(theirs);
    }),
  );
});
