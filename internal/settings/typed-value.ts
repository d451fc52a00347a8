import { CodecError } from "../../schema/codec/codec-error.ts";
import type { Codecs } from "../../schema/codec/codecs.ts";
import type { Setting } from "../../schema/model.ts";
import { Failure } from "../base/failure.ts";
import { json5ToJson } from "../base/json5.ts";
import { isTable } from "../project/files/json.ts";
import { valueText } from "./setting-key.ts";

/**
 * The JSON that a stored value stands for under a declaration. Text for anything but a String is read as JSON5,
 * or else as a bare string, such as an enum's value or a time. The error for a secret never quotes it.
 */
export function typedJson(value: unknown, decl: Setting, key: string, codecs: Codecs): string {
  const readings = readingsOf(value, codecs.index.unwrapOptional(decl.type).type.kind === "string");
  let problem: string | undefined;
  for (const json of readings) {
    try {
      codecs.for(decl.type).parse(json, key);
      return json;
    } catch (error) {
      if (!(error instanceof CodecError)) throw error;
      problem ??= decl.kind === "secret" ? error.withoutValue : error.message;
    }
  }
  const malformed = readings.length === 1 && typeof value === "string" && /^\s*[[{]/.test(value);
  throw new Failure(`${decl.kind} ${problem}${malformed ? " (the text is not valid JSON5)" : ""}`);
}

function readingsOf(value: unknown, isString: boolean): string[] {
  const structured = value === null || Array.isArray(value) || isTable(value);
  if (isString && !structured && !(value instanceof Date)) return [JSON.stringify(valueText(value))];
  const parsed = typeof value === "string" ? json5AsJson(value) : undefined;
  return parsed === undefined ? [JSON.stringify(value)] : [parsed, JSON.stringify(value)];
}

function json5AsJson(text: string): string | undefined {
  try {
    return json5ToJson(text);
  } catch {
    return undefined;
  }
}
