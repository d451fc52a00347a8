import protobuf, { type Field, type Type as Message, type OneOf } from "protobufjs";
import type { Type } from "../../../../schema/model.ts";

const int: Type = { kind: "int" };
const long: Type = { kind: "int", as: "bigint" };
const float: Type = { kind: "float" };
const string: Type = { kind: "string" };
const any: Type = { kind: "any" };

/** An unsigned 64-bit integer may not fit an Int, so it is a string of digits. */
export const scalarTypes: Record<string, Type> = {
  int32: int,
  sint32: int,
  sfixed32: int,
  uint32: int,
  fixed32: int,
  int64: long,
  sint64: long,
  sfixed64: long,
  uint64: string,
  fixed64: string,
  float,
  double: float,
  bool: { kind: "bool" },
  string,
  bytes: { kind: "bytes" },
};

const wellKnownTypes: Record<string, Type> = {
  Timestamp: { kind: "time" },
  Duration: string,
  FieldMask: string,
  Empty: { kind: "ref", ref: { module: "builtin", name: "Empty" } },
  Struct: { kind: "map", key: string, value: any },
  ListValue: { kind: "array", element: any },
  Value: any,
  NullValue: any,
  Any: any,
  Int32Value: int,
  UInt32Value: int,
  Int64Value: long,
  UInt64Value: string,
  FloatValue: float,
  DoubleValue: float,
  BoolValue: { kind: "bool" },
  StringValue: string,
  BytesValue: { kind: "bytes" },
};

/** What a well-known type is in protobuf's own JSON form, which is also how a verb sees it. */
export function wellKnownType({ fullName, name }: protobuf.ReflectionObject): Type | undefined {
  return fullName === `.google.protobuf.${name}` && Object.hasOwn(wellKnownTypes, name)
    ? wellKnownTypes[name]
    : undefined;
}

/** A message's fields in order, with each oneof in the place of its own. Extensions are left out. */
export function membersOf(message: Message): (Field | OneOf)[] {
  const own = message.fieldsArray.filter((field) => !field.declaringField);
  // proto3's `optional` is a oneof of one field whose name starts with "_".
  const isChoice = (oneof: OneOf): boolean => oneof.fieldsArray.length > 1 || !oneof.name.startsWith("_");
  return [...new Set(own.map((field) => (field.partOf && isChoice(field.partOf) ? field.partOf : field)))];
}

export function memberName({ name }: Field | OneOf): string {
  return protobuf.util.camelCase(name);
}

/** Whether a reader can tell that the field was not set. If not, it reads as empty or zero. */
export function mayBeUnset(field: Field): boolean {
  if (field.repeated || field.map || field.required) return false;
  return field.hasPresence || field.resolvedType instanceof protobuf.Type;
}
