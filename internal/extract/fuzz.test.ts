import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { workbench } from "../../fixtures/support/build.ts";
import { holds, mistyped } from "../../fixtures/support/fuzz.ts";

const directives = mistyped(
  "//ftl:verb export:realm",
  "//ftl:ingress http GET /a/b\n//ftl:cors https://a.example, *\n//ftl:auth",
  "//ftl:cron 0 * * * * tz=UTC\n//ftl:retry 5 1s 1m catch other",
  "//ftl:verb\n//ftl:timeout 1m30s\n//ftl:encoding strict",
  '//ftl:verb\n//ftl:callcontext request-headers=["A"] response-headers=[B]',
  "//ftl:subscribe events\n//ftl:alias a\n//ftl:data export",
);

test("mistyped directives build, or are reported at a line of their file", async () => {
  const bench = workbench();
  // Many files to a build, which costs far more than a file does.
  const property = fc.asyncProperty(fc.array(directives, { minLength: 60, maxLength: 60 }), async (texts) => {
    const files = texts.map((text, at) => [`m/f${at}.ts`, `${text}\nexport function v${at}(): void {}\n`]);
    const { errors } = await bench.edit(Object.fromEntries(files));
    expect(errors.filter((error) => !/^m\/f\d+\.ts:\d+:\d+: \S/.test(error))).toEqual([]);
  });
  await holds(property, 3);
});
