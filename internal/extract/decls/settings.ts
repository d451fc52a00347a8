import type { Setting } from "../../../schema/model.ts";
import { payloadOf, type ResourceCall } from "./resource-call.ts";

export function extractSetting(kind: Setting["kind"], resource: ResourceCall): Setting {
  const options = resource.call.arguments[1];
  const hasDefault = options && resource.types.scope.checker.getTypeAtLocation(options).getProperty("default");
  return { kind, ...resource.head, type: payloadOf(resource, kind), ...(hasDefault && { hasDefault: true }) };
}
