import { builtinArgs } from "../../../schema/builtin.ts";
import { CodecError } from "../../../schema/codec/codec-error.ts";
import type { CodecOptions, Codecs } from "../../../schema/codec/codecs.ts";
import { FtlError } from "../../../schema/errors.ts";
import type { Field, Type } from "../../../schema/model.ts";
import type { Principal } from "../api/context.ts";

/** Its codec reads any JSON, and keeps long integers exact. */
const exact: Type = { kind: "int", as: "bigint" };

/** The JSON array of a constructor's arguments. */
export function writeIdentity(codecs: Codecs, params: Field[], values: unknown[]): string {
  return `[${params.map((param, i) => write(codecs, param, values[i], { key: true }) ?? "null").join(",")}]`;
}

export function readIdentity(codecs: Codecs, params: Field[], json: string): unknown[] {
  return checked(() => {
    const given = codecs.for(exact).readJson(json, "key");
    if (!Array.isArray(given) || given.length > params.length) {
      throw new FtlError(
        "invalid_argument",
        `the key must be a JSON array: [${params.map(({ name }) => name).join(", ")}]`,
      );
    }
    return params.map(({ name, type }, i) => codecs.for(type).decode(given[i], name));
  });
}

/** The JSON object of a method's arguments by name. `values` has none for a `Principal`. */
export function writeArguments(codecs: Codecs, params: Field[], values: unknown[]): string {
  const members = givenParams(codecs, params).flatMap((param, i) => {
    const json = write(codecs, param, values[i]);
    return json === undefined ? [] : `${JSON.stringify(param.name)}:${json}`;
  });
  return `{${members.join(",")}}`;
}

/** The values of `givenParams`. */
export function readArguments(codecs: Codecs, given: Field[], json: string): unknown[] {
  return checked(() => {
    const members = codecs.for(exact).readJson(json, "arguments") ?? {};
    if (typeof members !== "object" || Array.isArray(members)) {
      throw new FtlError(
        "invalid_argument",
        `the arguments must be a JSON object: {${given.map(({ name }) => name).join(", ")}}`,
      );
    }
    return given.map(({ name, type }) =>
      codecs.for(type).decode(Object.hasOwn(members, name) ? Reflect.get(members, name) : undefined, name),
    );
  });
}

/** The parameters that a caller fills. */
export function givenParams(codecs: Codecs, params: Field[]): Field[] {
  return params.filter(({ type }) => !builtinArgs(codecs.index.unwrapOptional(type).type, "Principal"));
}

/** What a parameter of type `Principal` is given. */
export function principalArgument(codecs: Codecs, { type }: Field, principal: Principal | undefined): unknown {
  if (principal) return principal;
  const { nothing } = codecs.index.unwrapOptional(type);
  if (!nothing) throw new FtlError("unauthenticated", "this call does not stem from an authenticated request");
  return nothing === "null" ? null : undefined;
}

function write(codecs: Codecs, { name, type }: Field, value: unknown, options?: CodecOptions): string | undefined {
  const json = codecs.for(type, options).stringify(value, name);
  return value === undefined ? undefined : json;
}

function checked<T>(convert: () => T): T {
  try {
    return convert();
  } catch (error) {
    throw error instanceof CodecError ? new FtlError("invalid_argument", error.message) : error;
  }
}
