import { expect, test } from "bun:test";
import { errorsOf, warmBench } from "../../fixtures/support/build.ts";
import { declaredContexts, withDeclaredContext } from "./call-context-source.ts";

const verb = (directive) => `//ftl:verb\n//ftl:callcontext ${directive}\nexport function v() {}`;

test("unites a verb's headers with those of its module and realm, in any case", async () => {
  const code = `import { agent, BaseAgent } from "ftl";
    @agent() export class A extends BaseAgent {}
    ${verb('request-headers=["X-Tenant", "x-id"] response-headers=["X-Cost"]')}`;
  const settings = { m: { callContext: { requestHeaders: ["X-ID", "X-Realm"] } } };
  const [v, a] = (await warmBench().build({ "m/m.ts": code }, { settings })).module("m").schema.decls;
  expect(v).toMatchObject({ requestHeaders: ["x-id", "X-Realm", "X-Tenant"], responseHeaders: ["X-Cost"] });
  expect(a.requestHeaders).toEqual(["X-ID", "X-Realm"]);
});

test.each([
  ["", "expected a list of headers"],
  ['request-header=["A"]', "expected a list of headers"],
  ['request-headers=["A"] request-headers=["B"]', "request-headers is given twice"],
  ['request-headers=["A B"]', '"A B" is not a header name'],
  ['response-headers=["Content-Length"]', "the header Content-Length is set by FTL"],
])("refuses the directive %j", async (text, message) => {
  expect(await errorsOf(verb(text))).toEqual([expect.stringContaining(`m/m.ts:2:1: callcontext: ${message}`)]);
});

test("adds, rewrites and removes a directive, and leaves every other byte", () => {
  const file = (line) =>
    `const s = "//ftl:verb";\r\n  //ftl:ingress GET /\r\n${line}  /** Doc. */\r\n  export const v = () => 1;\r\n//ftl:data\r\ntype T = {};`;
  const edit = (text, headers) => withDeclaredContext("a.ts", text, "v", headers);
  const added = file('  //ftl:callcontext request-headers=["A", "B"]\r\n');
  expect(edit(file(""), { requestHeaders: ["A", "B"] })).toBe(added);
  expect(declaredContexts("a.ts", added)).toEqual([{ verb: "v", headers: { requestHeaders: ["A", "B"] } }]);
  expect(edit(added, { requestHeaders: [] })).toBe(file(""));
  expect(edit(file("  // ftl:callcontext  request-headers=[A] // why\r\n"), { responseHeaders: ["C"] })).toBe(
    file('  // ftl:callcontext response-headers=["C"] // why\r\n'),
  );
  expect(() => declaredContexts("a.ts", verb("oops"))).toThrow("a.ts:2: callcontext: expected a list");
});
