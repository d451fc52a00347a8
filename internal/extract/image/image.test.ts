import { expect, test } from "bun:test";
import ts from "typescript";
import { filesIn, imageOf } from "./declarations.ts";
import { readImage } from "./read.ts";
import { writeImage } from "./write.ts";

const plain = [Object.prototype];

test("an image gives back cycles, shared objects, collections and every kind of number", () => {
  const shared = { numbers: [0, -1, 2 ** 30 - 1, 2 ** 30, 0.5], empty: ["", null, undefined, false] };
  const root = { list: Object.assign([shared], { end: 7 }), map: new Map([["a", shared]]), set: new Set(["b"]) };
  shared.root = root;
  const copy = readImage(writeImage(root, plain, "id"), plain);
  expect(copy.list[0]).toBe(copy.map.get("a"));
  expect(copy.list[0].root).toBe(copy);
  expect([copy.list.end, copy.set]).toEqual([7, root.set]);
  expect([copy.list[0].numbers, copy.list[0].empty]).toEqual([shared.numbers, shared.empty]);
});

test("a field that is written before it is read keeps what was written", () => {
  const copy = readImage(writeImage({ inner: { a: 1 } }, plain, "id"), plain);
  copy.inner = "mine";
  expect(copy.inner).toBe("mine");
});

test("what an image could not give back is refused", () => {
  expect(() => writeImage({ at: new Date() }, plain, "id")).toThrow("cannot hold a Date");
  expect(() => writeImage({ run() {} }, plain, "id")).toThrow("cannot hold run");
});

test("declarations come back bound, as the compiler's own objects, and without ids of the process that saved them", () => {
  const text = "declare namespace Shop { class Cart<T> { add(item: T): void } interface Cart<T> { size: 1 } }";
  const image = imageOf([ts.createSourceFile("shop.d.ts", text, ts.ScriptTarget.ESNext)], {});
  const file = filesIn(image).get("shop.d.ts");
  file.text = text;
  const cart = file.locals.get("Shop").exports.get("Cart");
  expect([...cart.members.keys()]).toEqual(["T", "add", "size"]);
  expect(cart.getDeclarations().map((node) => [node.id, node.name.getText()])).toEqual([
    [0, "Cart"],
    [0, "Cart"],
  ]);
  expect(imageOf([file], {})).toEqual(image);
});
