import { expect, test } from "bun:test";
import { parseSchema } from "../text/parse.ts";
import { baseUrlOf } from "./domains.ts";
import { routeProblems } from "./policy-problems.ts";

const unit = { kind: "unit" };
const id = [{ name: "id", type: { kind: "string" } }];
const verb = (name, method, path, more?) => ({
  kind: "verb",
  name,
  request: unit,
  response: unit,
  ingress: [{ method, path }],
  ...more,
});
const cart = {
  kind: "agent",
  name: "Cart",
  params: id,
  mount: "/carts/{id}",
  methods: [{ name: "swap", params: id, response: unit }],
};
const modules = [
  { name: "site", decls: [verb("me", "GET", "/me", { auth: true }), verb("hook", "POST", "/in/cart/{id}")] },
  { name: "carts", decls: [cart] },
];
const main = { issuer: "https://id.example", audience: "api" };
const securitySchemes = { main };
const domain = "api.example";

test.each([
  ["one scheme and no list", { securitySchemes }],
  ["no scheme, where no served route needs one", { http: [{ domain, agents: ["Cart"] }] }],
  ["an allowed test header", { securityOverrides: true, http: [{ domain, testSessionHeader: "X-User" }] }],
])("accepts %s", (_, policy) => {
  expect(routeProblems(modules, policy)).toEqual([]);
});

test.each([
  ["site.me needs auth, but there is no security scheme", { securitySchemes: {} }],
  ["set a domain's securityScheme to main or other", { securitySchemes: { main, other: main } }],
  ["its issuer must be an https URL", { securitySchemes: { main: { ...main, issuer: "http://id.example" } } }],
  ["main admits nobody", { securitySchemes: { main: { issuer: main.issuer } } }],
  ["api.example: there is no security scheme mian", { http: [{ domain, securityScheme: "mian" }] }],
  ["there is no module sit; did you mean", { http: [{ domain, modules: ["sit"] }] }],
  ["there is no agent site.Cart", { http: [{ domain, agents: ["site.Cart"] }] }],
  ["api.example is listed twice", { http: [{ domain }, { domain: "https://API.example:8443" }] }],
  ["must set deployment.securityOverrides", { http: [{ domain, testSessionHeader: "X-User" }] }],
  ["site.hook has the same shape as the webhooks of carts.Cart", { http: [{ domain, webhookUrl: "/in" }] }],
  ["there is no verb, agent or method site", { mcp: [{ domain, tools: ["site"] }] }],
  ["both have a parameter id", { mcp: [{ domain, tools: ["carts.Cart"] }] }],
  ["site.me has the path /me too", { mcp: [{ domain, path: "/me", tools: [] }] }],
  [
    "needs an audience",
    { securitySchemes: { main: { issuer: main.issuer, clientId: "web" } }, mcp: [{ domain, tools: ["site.me"] }] },
  ],
])("reports that %s", (problem, policy) => {
  expect(routeProblems(modules, { securitySchemes, ...policy })).toEqual([expect.stringContaining(problem)]);
});

test.each([
  ["api.example", "https://api.example"],
  ["http://api.internal:8080/", "http://api.internal:8080"],
  ["shop.localhost", "http://shop.localhost:8891"],
  ["localhost:3000", "http://localhost:3000"],
  ["*", "http://127.0.0.1:8891"],
])("the domain %s is at %s", (domain, url) => {
  expect(baseUrlOf({ domain }, "http://127.0.0.1:8891/")).toBe(url);
});

test("refuses a tool whose client could supply a Principal", () => {
  const { modules } = parseSchema(`realm r { module m {
    data Order { by builtin.Principal? }
    verb bare(builtin.Principal) Unit
    verb held(m.Order) Unit
    agent A() { method filled(who builtin.Principal?) Unit method nested(orders [m.Order]) Unit }
  } }`).realms[0];
  const problems = routeProblems(modules, { mcp: [{ domain, tools: ["m.bare", "m.held", "m.A"] }] });
  const refused = problems.map((problem) => /(\S+) would take a Principal from the client/.exec(problem)?.[1]);
  expect(refused).toEqual(["m.bare", "m.held", "m.A.nested"]);
});
