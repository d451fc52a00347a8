import type { Ref, Type } from "../model.ts";
import { scalarNames } from "./print-type.ts";
import type { Tokens } from "./tokens.ts";

const maxNesting = 64;
const scalarKinds = Object.keys(scalarNames) as (keyof typeof scalarNames)[];

export function readType(tokens: Tokens, depth = 0): Type {
  const checkDepth = (reached: number): void => {
    if (reached > maxNesting) tokens.fail(`the type is nested deeper than ${maxNesting}`);
  };
  checkDepth(depth);
  let type = readOperand(tokens, () => readType(tokens, depth + 1));
  for (let wrapped = depth + 1; tokens.take("?"); wrapped++) {
    checkDepth(wrapped);
    type = { kind: "optional", type, as: readHint(tokens, "null", "nullish") };
  }
  return type;
}

export function readRef(tokens: Tokens): Ref {
  const module = tokens.name("module.name");
  tokens.expect(".");
  const name = tokens.name();
  const method = tokens.take(".") ? `.${tokens.name("a method")}` : "";
  return { module, name: name + method, realm: tokens.take("@") ? tokens.name() : undefined };
}

/** `(Request) Response`. */
export function readSignature(tokens: Tokens, inner: () => Type): { request: Type; response: Type } {
  return { request: enclosed(tokens, "(", ")", inner), response: inner() };
}

function readOperand(tokens: Tokens, inner: () => Type): Type {
  const { text } = tokens.peek();
  if (text === "(") return enclosed(tokens, "(", ")", inner);
  if (text === "[") return { kind: "array", element: enclosed(tokens, "[", "]", inner) };
  if (text === "{") {
    const key = enclosed(tokens, "{", ":", inner);
    const value = inner();
    tokens.expect("}");
    return { kind: "map", key, value, as: readHint(tokens, "Map") };
  }
  if (tokens.peek(1).text === ".") {
    const ref = readRef(tokens);
    const args = tokens.peek().text === "<" ? enclosed(tokens, "<", ">", () => tokens.list(inner)) : undefined;
    const mimeTypes = tokens.peek().text === "(" ? enclosed(tokens, "(", ")", () => tokens.strings()) : undefined;
    return { kind: "ref", ref, args, mimeTypes };
  }
  if (tokens.take("verb")) return { kind: "verb", ...readSignature(tokens, inner) };
  const kind = scalarKinds.find((kind) => tokens.take(scalarNames[kind]));
  if (kind === "int") return { kind, as: readHint(tokens, "bigint") };
  return kind ? { kind } : { kind: "param", name: tokens.name("a type") };
}

function readHint<const T extends string>(tokens: Tokens, ...hints: T[]): T | undefined {
  return tokens.take("as") ? tokens.expect(...hints) : undefined;
}

function enclosed<T>(tokens: Tokens, open: string, close: string, inner: () => T): T {
  tokens.expect(open);
  const value = inner();
  tokens.expect(close);
  return value;
}
