import { expect, test } from "bun:test";
import { errorsOf, schemaOf } from "../../fixtures/support/build.ts";

const imports = 'import type { Empty, Float, HttpRequest, HttpResponse, Int, OneOf, Unit, VerbRef } from "ftl";\n';
const verb = (request) => `\n//ftl:verb\nexport function run(request: ${request}): void {}`;
const taking = (request, declarations = "") => imports + declarations + verb(request);

async function expectFields(rows, declarations = "") {
  const fields = rows.map(([written], index) => `f${index}${written.startsWith("?") ? "" : ": "}${written};`);
  const schema = await schemaOf(taking("All", `${declarations}\ninterface All { ${fields.join("\n")} }`));
  expect(schema).toContain(`data All { ${rows.map(([, type], index) => `f${index} ${type}`).join(" ")} }`);
  return schema;
}

test("maps scalars, collections and absence", async () => {
  await expectFields([
    ["Int", "Int"],
    ["bigint", "Int as bigint"],
    ["number", "Float"],
    ["Float", "Float"],
    ["Int | 0.5", "Float"],
    ["string & { brand: 1 }", "String"],
    ["Lowercase<string>", "String"],
    ["boolean", "Bool"],
    ["Uint8Array", "Bytes"],
    ["Date", "Time"],
    ["unknown", "Any"],
    ["?: unknown", "Any?"],
    ["Unit", "Unit"],
    ["Empty", "builtin.Empty"],
    ["{}", "builtin.Empty"],
    ["readonly Int[]", "[Int]"],
    ["Array<Int | null>", "[Int? as null]"],
    ["Record<string, Int>", "{String: Int}"],
    ["Record<number, string>", "{Int: String}"],
    ["Map<Int, Date>", "{Int: Time} as Map"],
    ["?: boolean", "Bool?"],
    ["Int | undefined", "Int?"],
    ["?: string | null", "String? as nullish"],
    ["?: VerbRef<Int, void>", "(verb(Int) Unit)?"],
  ]);
});

test("reads the three kinds of enum, also where they are optional", async () => {
  const schema = await expectFields(
    [
      ["?: Colour", "m.Colour?"],
      ["Only | null", "m.Only? as null"],
      ["?: State", "m.State?"],
      ["Level[]", "[m.Level]"],
      ["?: Pet", "m.Pet?"],
      ["?: Shape", "m.Shape?"],
      ["Outcome<Int>", "m.Outcome<Int>"],
      ['"b" | "a"', "m.AllF7"],
    ],
    `enum Colour { Red = "r", Blue = "b" }
     enum Only { One }
     type State = "in-stock" | "gone";
     type Level = 2 | -1;
     type Pet = OneOf<{ Dog: { tricks: Int }; Cat: string }>;
     type Shape = { kind: "circle"; r: number } | { kind: "square" | "box"; w: Int };
     type Outcome<T> = { ok: true; value: T } | { ok: false; error: string };`,
  );
  for (const expected of [
    'enum Colour: String { Red = "r" Blue = "b" }',
    'enum State: String { Gone = "gone" InStock = "in-stock" }',
    "enum Level: Int { Minus1 = -1 Value2 = 2 }",
    "enum Pet { Cat String Dog m.PetDog }",
    'enum Shape tag kind { Box = "box" { w Int } Circle = "circle" { r Float } Square = "square" { w Int } }',
    "enum Outcome<T> tag ok { False = false { error String } True = true { value T } }",
    'enum AllF7: String { A = "a" B = "b" }',
  ]) {
    expect(schema).toContain(expected);
  }
});

test("keeps a generic type generic unless it computes with its argument", async () => {
  const schema = await expectFields(
    [
      ["Page<Tree>", "m.Page<m.Tree>"],
      ["Page<{ n: Int }>", "m.Page<m.AllF1Item>"],
      ["Patch<Tree>", "m.AllF2"],
    ],
    `interface Page<T> { items: T[]; meta: { first?: T } }
     interface Tree { children: Tree[] }
     type Patch<T> = { changes: Partial<T> };`,
  );
  expect(schema).toContain("data Page<T> { items [T] meta m.PageMeta<T> } data PageMeta<T> { first T? }");
  expect(schema).toContain("data AllF2Changes { children [m.Tree]? }");
});

test("keeps Int, aliases, docs and the order of fields through derived types", async () => {
  const schema = await expectFields(
    [
      ["Draft", "m.Draft"],
      ['Partial<Pick<Order, "owner" | "quantity">>', "m.AllF1"],
      ["Ids<Int>", "m.Ids<Int>"],
      ["?: Id[]", "[m.Id]?"],
      ["Exact", "m.Exact"],
    ],
    `//ftl:typealias
     type Id = string;
     //ftl:typealias
     type Ids<T> = T[];
     interface Order {
       id: Id;
       /** How many. */
       //ftl:alias qty
       quantity: Int;
       owner: Id;
     }
     //ftl:encoding strict
     type Exact = Order;
     //ftl:encoding strict
     type Draft = Omit<Order, "id">;`,
  );
  expect(schema).toContain("typealias Id String typealias Ids<T> [T]");
  expect(schema).toContain('data Draft +encoding strict { // How many. quantity Int +alias json "qty" owner m.Id }');
  expect(schema).toContain('data AllF1 { // How many. quantity Int? +alias json "qty" owner m.Id? }');
});

test("names types inferred from Zod and Valibot after their aliases", async () => {
  const schema = await schemaOf(`
    import type { Int } from "ftl";
    import * as v from "valibot";
    import { z } from "zod";
    const Address = z.object({
      /** With the number. */
      street: z.string(),
      //ftl:alias postcode
      zip: z.number().optional(),
    });
    type Address = z.infer<typeof Address>;
    const Role = z.enum(["admin", "guest"]);
    type Role = z.infer<typeof Role>;
    const User = z.object({
      id: z.string().brand("id"),
      homes: z.array(Address),
      role: Role.optional(),
      extra: z.json(),
      age: z.int() as z.ZodType<Int, Int>,
      weight: z.int(),
      get friends() { return z.array(User); },
    });
    type User = z.infer<typeof User>;
    const Reply = v.object({ text: v.string(), at: v.nullable(v.date()) });
    //ftl:verb
    export function greet(user: User): v.InferOutput<typeof Reply> { return { text: user.id, at: null }; }`);
  expect(schema).toContain('data Address { // With the number. street String zip Float? +alias json "postcode" }');
  expect(schema).toContain(
    "data User { id String homes [m.Address] role m.Role? extra Any age Int weight Float friends [m.User] }",
  );
  expect(schema).toContain("data GreetResponse { text String at Time? as null }");
});

test("reads inferred returns, of arrow functions too", async () => {
  const schema = await schemaOf(`${imports}
    //ftl:verb
    export const find = async (id?: Int) => (id ? { found: true, id } : { found: false });
    //ftl:verb
    export const fail = () => { throw new Error("no"); };
    //ftl:verb
    export const sizes = () => ["s", "l"] as const;
    //ftl:ingress GET /a
    export function page(request: HttpRequest<Unit>) {
      return request.path ? { headers: { A: ["b"] }, body: { n: 1 } } : { status: 404, error: "gone" };
    }
    //ftl:ingress GET /b
    export const health = (_: HttpRequest<Unit>) => ({ status: "fine" });
    //ftl:ingress PUT /c/{id}
    export const save = (_: HttpRequest<{ a: Int }, { id: string }>): HttpResponse<Int> => ({});`);
  expect(schema).toContain("data FindResponse { found Bool id Int? }");
  expect(schema).toContain("verb find(Int?) m.FindResponse");
  expect(schema).toContain("verb fail(Unit) Unit");
  expect(schema).toContain("verb sizes(Unit) [m.SizesResponseItem]");
  expect(schema).toContain("Unit>) builtin.HttpResponse<m.PageResponseBody, String>");
  expect(schema).toContain("Unit>) m.HealthResponse");
  expect(schema).toContain("save(builtin.HttpRequest<m.SaveRequestBody, m.SaveRequestPath, Unit>)");
});

test("tells apart types that share a name", async () => {
  const schema = await schemaOf({
    "m/cart.ts": "export interface Item { cart: string }",
    "m/wish.ts": "//ftl:data\nexport interface Item { wish: string }",
    "shared/types.ts": "export interface Item { shared: string }",
    "m/m.ts": `import type * as cart from "./cart"; import type * as wish from "./wish.ts";
      import type { Item } from "../shared/types.js";
      interface RunRequest { taken: string }
      ${verb("{ a: cart.Item; b: wish.Item; c: Item; d: RunRequest }")}`,
  });
  expect(schema).toContain("data RunRequest2 { a m.CartItem b m.Item c m.SharedItem d m.RunRequest }");
});

test("exports the types that an export uses, unless a directive keeps one private", async () => {
  const code = (directive) => `interface Hidden { a: string }
${directive}
interface Customer { kind: "a" | "b" }
interface Invoice { customer: Customer }
//ftl:verb export:realm
export function bill(invoice: Invoice): void {}${verb("Hidden")}`;
  const schema = await schemaOf(code("//ftl:data export"));
  expect(schema).toMatch(/realm enum CustomerKind.*realm data Customer .*} data Hidden.*realm data Invoice/);
  expect(await errorsOf(code("//ftl:data"))).toEqual([
    expect.stringContaining("m/m.ts:4:21: Invoice.customer has the type Customer, which m does not export"),
  ]);
});

test("names the path of each type that cannot travel", async () => {
  const errors = await errorsOf(`import type { Socket } from "node:net";
class Account { private pin = 1; }
type Endless<T> = { next: Endless<T[]>; part: Partial<T> };
interface Job {
  steps: { run: () => void }[];
  socket: Socket;
  tags: Set<string>;
  pair: [string, number];
  either: string | number;
  untagged: { a: string } | { b: string };
  account: Account;
}${verb("{ job: Job; endless: Endless<string> }")}`);
  expect(errors.map((error) => error.split("\n")[0])).toEqual([
    "m/m.ts:2:25: Account.pin is not public, so it cannot travel",
    expect.stringMatching(/^m\/m.ts:3:21: run.request.endless.next.next.*nests deeper than 48 levels$/),
    "m/m.ts:5:12: Job.steps[].run has the type () => void, which cannot travel",
    "m/m.ts:6:3: Job.socket has the type Socket, which cannot travel",
    "m/m.ts:7:3: Job.tags has the type Set<string>, which cannot travel",
    "m/m.ts:8:3: Job.pair has the type [string, number], which cannot travel",
    "m/m.ts:9:3: Job.either has the type string | number, which cannot travel",
    "m/m.ts:10:3: Job.untagged has the type { a: string; } | { b: string; }, which cannot travel",
  ]);
});

test("a type may nest 48 deep without a name between, and no deeper", async () => {
  const nested = (depth) => verb(`string${"[]".repeat(depth)}`);
  expect(await schemaOf(nested(48))).toContain(`run(${"[".repeat(48)}String]`);
  expect(await errorsOf(nested(49))).toEqual([expect.stringMatching(/^m\/m.ts:3:21: .* nests deeper than 48 levels/)]);
});

test("refuses a type whose schema is too deep for a node to accept", async () => {
  const type = `${"Box<".repeat(45)}string${" | null>".repeat(45)}`;
  expect(await errorsOf(`interface Box<T> { held: T }${verb(type)}`)).toEqual([
    expect.stringContaining("m/m.ts:3:17: the schema of run nests deeper than 128 levels"),
  ]);
});

test("refers to another module's types instead of copying them", async () => {
  const schema = await schemaOf({
    "my-stock/s.ts": `${imports}
      type State = "in" | "out";
      enum Size { S = 1, L = 2 }
      //ftl:typealias export
      type Sku = string;
      interface Date { day: globalThis.Date }
      interface Page<T> { items: T[] }
      type Move = { kind: "add"; n: Int } | { kind: "clear" };
      interface Item { state?: State; size: Size; sku: Sku; on: Date; all: Page<Int>; move?: Move; pet: OneOf<{ A: Int; B: Sku }> }
      //ftl:verb export
      export function get(sku: Sku): Item { throw sku; }`,
    "m/m.ts": `import * as stock from "ftl/my-stock";
      interface Query { a?: stock.State; b: stock.State[]; c: stock.Size | null; d?: stock.Sku; own: "in" | "out" }
      //ftl:verb
      export async function look(query: Query) {
        const { state, on, all, move, pet } = await stock.get(query.c === stock.Size.L ? "l" : "s");
        return { state, on, all, move, pet };
      }`,
  });
  expect(schema.replaceAll("my-stock", "s")).toContain(
    "data LookResponse { state s.State? on s.Date all s.Page<Int> move s.Move? pet s.ItemPet } " +
      "data Query { a s.State? b [s.State] c s.Size? as null d s.Sku? own m.QueryOwn }",
  );
});
