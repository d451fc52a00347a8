import { type Database, dsnName, type Setting } from "../../../schema/model.ts";
import { payloadOf, type ResourceCall } from "./resource-call.ts";

export function extractSetting(kind: Setting["kind"], resource: ResourceCall): Setting {
  const options = resource.call.arguments[1];
  const hasDefault = options && resource.types.scope.checker.getTypeAtLocation(options).getProperty("default");
  return { kind, ...resource.head, type: payloadOf(resource, kind), ...(hasDefault && { hasDefault: true }) };
}

/** As a declared secret, a database's URL is set, listed, hidden and passed on like any other. */
export function dsnSecret({ name, pos }: Database): Setting {
  const doc = `The URL of the database ${name}. Only a local profile can do without it.`;
  return { kind: "secret", name: dsnName(name), doc, pos, type: { kind: "string" }, hasDefault: true };
}
