import protobuf, { type Field, type Type as Message } from "protobufjs";
import { exactNumber } from "../../../../schema/codec/scalars.ts";
import { FtlError } from "../../../../schema/errors.ts";
import type { Type } from "../../../../schema/model.ts";
import { StaleImport } from "../bridge.ts";
import { mayBeUnset, memberName, membersOf, scalarTypes, wellKnownType } from "./messages.ts";

// A verb's JSON differs from protobuf's in three ways: a oneof is one field, an int64 is a number, and a field
// at its zero value is written out.

type Json = Record<string, unknown>;

/** A verb's request, which fits its type, as protobuf's JSON. */
export function toProtoJson(message: Message, value: unknown): unknown {
  const known = wellKnownType(message);
  if (known) return plainOut(known, value ?? {});
  const entries = membersOf(message).flatMap((member): [string, unknown][] => {
    const held = own(value, memberName(member));
    if (held === undefined) return [];
    if (!(member instanceof protobuf.OneOf))
      return [[member.name, held === null ? null : eachValue(member, held, fieldOut)]];
    const chosen = member.fieldsArray.find((field) => memberName(field) === own(held, "name"));
    return chosen ? [[chosen.name, fieldOut(chosen, own(held, "value"))]] : [];
  });
  return Object.fromEntries(entries);
}

/** Protobuf's JSON as a verb's response. */
export function fromProtoJson(message: Message, value: unknown): unknown {
  const known = wellKnownType(message);
  if (known) return plainIn(known, value, message.name);
  const entries = membersOf(message).map((member): [string, unknown] => {
    if (member instanceof protobuf.OneOf) {
      const chosen = member.fieldsArray.find((field) => own(value, field.jsonName) !== undefined);
      return [
        memberName(member),
        chosen && { name: memberName(chosen), value: fieldIn(chosen, own(value, chosen.jsonName)) },
      ];
    }
    const sent = own(value, member.jsonName);
    const held = sent === undefined && !mayBeUnset(member) ? zeroOf(member) : sent;
    return [memberName(member), held === undefined ? undefined : eachValue(member, held, fieldIn)];
  });
  return Object.fromEntries(entries);
}

function fieldOut({ resolvedType, type }: Field, value: unknown): unknown {
  if (value !== null && resolvedType instanceof protobuf.Type) return toProtoJson(resolvedType, value);
  return plainOut(scalarTypes[type], value);
}

function plainOut(type: Type | undefined, value: unknown): unknown {
  if (typeof value === "bigint") return type?.kind === "int" ? String(value) : Number(value);
  if (type?.kind === "time") return String(value).toUpperCase();
  if (typeof value !== "object" || value === null) return value;
  return JSON.parse(JSON.stringify(value, (_, inner: unknown) => (typeof inner === "bigint" ? Number(inner) : inner)));
}

function fieldIn({ resolvedType, type, fullName }: Field, value: unknown): unknown {
  if (resolvedType instanceof protobuf.Type) return fromProtoJson(resolvedType, value);
  if (resolvedType && typeof value === "number") {
    const problem = `${fullName.slice(1)} is ${value}, which the imported ${resolvedType.name} does not have`;
    throw new StaleImport(problem);
  }
  return plainIn(scalarTypes[type], value, fullName.slice(1));
}

function plainIn(type: Type | undefined, value: unknown, place: string): unknown {
  if (typeof value !== "string") return value;
  if (type?.kind === "float") throw new FtlError("out_of_range", `${place} is ${value}, which a Float cannot hold`);
  return type?.kind === "int" ? exactNumber(BigInt(value)) : value;
}

function zeroOf(field: Field): unknown {
  if (field.map) return {};
  if (field.repeated) return [];
  if (field.resolvedType instanceof protobuf.Enum)
    return wellKnownType(field.resolvedType) ? null : field.resolvedType.valuesById[0];
  if (field.type === "bool") return false;
  if (field.type === "string" || field.type === "bytes") return "";
  return field.type.endsWith("64") ? "0" : 0;
}

function eachValue(field: Field, held: unknown, convert: (field: Field, value: unknown) => unknown): unknown {
  if (field.map)
    return Object.fromEntries(Object.entries(held as Json).map(([key, value]) => [key, convert(field, value)]));
  return field.repeated ? (held as unknown[]).map((value) => convert(field, value)) : convert(field, held);
}

function own(object: unknown, key: string): unknown {
  return typeof object === "object" && object !== null && Object.hasOwn(object, key)
    ? (object as Json)[key]
    : undefined;
}
