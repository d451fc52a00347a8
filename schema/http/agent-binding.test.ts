import { expect, test } from "bun:test";
import { TypeIndex } from "../type-index.ts";
import { agentRouteProblems } from "./agent-binding.ts";
import { agentRoutes } from "./routes.ts";

const string = { kind: "string" };
const builtin = (name) => ({ kind: "ref", ref: { module: "builtin", name } });
const fields = (types) => Object.entries(types).map(([name, type]) => ({ name, type }));

function agent({ params = { q: string }, endpoint = {}, ...options } = {}) {
  const endpoints = [{ method: "POST", path: "/find", ...endpoint }];
  const methods = [{ name: "find", params: fields(params), response: string, endpoints }];
  return {
    kind: "agent",
    name: "HTTPCart2Go",
    params: fields({ id: string }),
    mount: "/carts/{id}",
    methods,
    ...options,
  };
}
const problemsOf = (options) => agentRouteProblems(agent(options), new TypeIndex([])).map(({ problem }) => problem);

test("joins the mount and the endpoint, and spells the agent's name in kebab case", () => {
  const options = { mount: "/{agent-type}/{id}/", endpoint: { path: "/?q={q}" } };
  expect([agentRoutes("m", agent(options))[0].path, problemsOf(options)]).toEqual(["/http-cart2-go/{id}", []]);
});

test.each([
  ["the agent has no mount", { mount: undefined }],
  ['"carts/{id}" must start with /', { mount: "carts/{id}" }],
  ['"find" must start with /', { endpoint: { path: "find" } }],
  ["a mount cannot have a catch-all", { mount: "/carts/{*id}" }],
  ["does not bind the constructor's parameter id", { mount: "/carts" }],
  ["{x} matches no parameter of the constructor", { mount: "/{x}/{id}" }],
  ["{x} in the webhookSuffix is not a variable of the mount", { webhookSuffix: "{x}" }],
  ["{x} matches no parameter of find", { endpoint: { path: "/?key={x}" } }],
  ["the header X-A matches no parameter of find", { endpoint: { headers: { "X-A": "x" } } }],
  ['"X A" is not a header name', { endpoint: { headers: { "X A": "q" } } }],
  ['"q=1" is not a query variable', { endpoint: { path: "/?q=1" } }],
  ["the parameter q is bound twice", { endpoint: { path: "/{q}?q={q}" } }],
  ["the query key k is bound twice", { params: { a: string, b: string }, endpoint: { path: "/?k={a}&k={b}" } }],
  ["has two variables named id", { params: { id: string }, endpoint: { path: "/{id}" } }],
  [
    "{q} cannot fill q, which is [String]",
    { params: { q: { kind: "array", element: string } }, endpoint: { path: "/{q}" } },
  ],
  ["a GET has no body to fill q", { endpoint: { method: "GET" } }],
  ["file is the whole body", { params: { file: builtin("UnstructuredBinary"), q: string } }],
  [
    "who is a Principal, but the endpoint has no auth",
    { auth: true, params: { who: builtin("Principal") }, endpoint: { auth: false } },
  ],
  ['"FROB" is not an HTTP method', { endpoint: { method: "FROB" } }],
  ["errStatus is 204", { endpoint: { errStatus: 204 } }],
  ["has an errStatus but returns no Result", { endpoint: { errStatus: 400 } }],
])("reports that %s", (problem, options) => {
  expect(problemsOf(options)).toEqual([expect.stringContaining(problem)]);
});

test.each([["carts/{id}"], ["/carts/{*id}"], [undefined]])(
  "reports an endpoint's problem beside the mount %s",
  (mount) => {
    expect(problemsOf({ mount, endpoint: { method: "GET" } })).toEqual([
      expect.stringMatching(/mount|must start with/),
      expect.stringContaining("a GET has no body to fill q"),
    ]);
  },
);
