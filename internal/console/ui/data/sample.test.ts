import { expect, test } from "bun:test";
import { Codecs } from "../../../../schema/codec/codecs.ts";
import { parseSchema } from "../../../../schema/text/parse.ts";
import { TypeIndex } from "../../../../schema/type-index.ts";
import { draftFor, targetsOf } from "./targets.ts";

const [{ modules }] = parseSchema(`realm r { module m {
  data Box<T> { value T }
  enum Colour: String { Red = "red" }
  data Tree { children [m.Tree]  parent m.Tree?  byName {String: m.Tree} }
  data All { tree m.Tree  boxed m.Box<Time>  colour m.Colour  data Bytes  counts {Int: Float}  any Any }
  data Search { id Int  text String +alias json "q"  page Int? }
  verb all(m.All) Unit
  verb find(m.Search) Unit +ingress http GET /things/{id}
  verb save(m.Search) Unit +ingress http PUT /things/{id} +auth
} }`).realms;
const index = new TypeIndex(modules);
const target = (id) => targetsOf(modules[0]).find((one) => one.id === id);

test("a prefilled request fits its type, however recursive", () => {
  const all = target("m.all");
  const request = new Codecs(index).for(all.verb.request).parse(draftFor(all, index).body, "request");
  expect(request).toMatchObject({ tree: { children: [] }, boxed: { value: expect.any(Date) }, colour: "red" });
});

test("a route's values go where it reads them, under their HTTP names", () => {
  expect(draftFor(target("GET /things/{id}"), index)).toEqual({ address: "/things/1?q=text", headers: "", body: "" });
  const { address, headers, body } = draftFor(target("PUT /things/{id}"), index);
  expect([address, JSON.parse(body)]).toEqual(["/things/1", { q: "text", page: 1 }]);
  expect(headers).toStartWith("Authorization: Bearer ");
});
