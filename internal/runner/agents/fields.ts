import { FtlError } from "../../../schema/errors.ts";
import { fromSaved, toSaved } from "./saved-value.ts";

const version = 1;
const maxStateBytes = 2 ** 20;

/** The text in which an agent's fields are stored. */
export function saveFields(instance: object, agent: string): string {
  const state = JSON.stringify({ version, fields: toSaved({ ...instance }, `the field ${agent}`) });
  const bytes = Buffer.byteLength(state);
  if (bytes <= maxStateBytes) return state;
  const message = `the fields of ${agent} take ${bytes} bytes, and the limit is 1 MiB (${maxStateBytes}); its old state is kept`;
  throw new FtlError("resource_exhausted", message);
}

/** Lays saved fields over a new instance, whose other fields keep what their initialisers gave them. */
export function restoreFields(instance: object, agent: string, state: string): void {
  const saved: { version: number; fields: unknown } = JSON.parse(state);
  if (saved.version > version) {
    const message = `${agent} was saved in format version ${saved.version}, and this ftl reads up to ${version}; upgrade ftl`;
    throw new FtlError("failed_precondition", message);
  }
  for (const [name, value] of Object.entries(fromSaved(saved.fields) as object)) {
    // A field that has since become a method or an accessor must not hide it.
    if (Object.hasOwn(instance, name) || !(name in instance)) Reflect.set(instance, name, value);
  }
}
