import type { Ref, Type } from "../model.ts";
import { isResourceName, quote } from "../names.ts";

export const scalarNames = {
  int: "Int",
  float: "Float",
  string: "String",
  bool: "Bool",
  bytes: "Bytes",
  time: "Time",
  any: "Any",
  unit: "Unit",
} as const;

/** Different types give different text, so it also serves as a key. */
export function printType(type: Type): string {
  const hint = "as" in type && type.as ? ` as ${type.as}` : "";
  switch (type.kind) {
    case "array":
      return `[${printType(type.element)}]`;
    case "map":
      return `{${printType(type.key)}: ${printType(type.value)}}${hint}`;
    case "optional":
      return type.type.kind === "verb" ? `(${printType(type.type)})?${hint}` : `${printType(type.type)}?${hint}`;
    case "ref": {
      const args = type.args?.length ? `<${type.args.map(printType).join(", ")}>` : "";
      return `${printRef(type.ref)}${args}${type.mimeTypes?.length ? `(${type.mimeTypes.map(quote).join(", ")})` : ""}`;
    }
    case "param":
      return Object.values<string>(scalarNames).includes(type.name) || type.name === "verb"
        ? quote(type.name)
        : printName(type.name);
    case "verb":
      return `verb(${printType(type.request)}) ${printType(type.response)}`;
    default:
      return `${scalarNames[type.kind]}${hint}`;
  }
}

export function printRef({ module, name, realm }: Ref): string {
  const path = /^[^.]+\.[^.]+$/.test(name) ? name.split(".") : [name];
  return `${[module, ...path].map(printName).join(".")}${realm === undefined ? "" : `@${printName(realm)}`}`;
}

/** `as` is the one word that may continue the type before it, so it is the one keyword that needs quotes. */
export function printName(name: string): string {
  return isResourceName(name) && name !== "as" ? name : quote(name);
}

export function printLiteral(value: string | number | boolean): string {
  return typeof value === "string" ? quote(value) : String(value);
}
