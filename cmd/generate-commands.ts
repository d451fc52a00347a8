import type { Group } from "./command.ts";

export const generateCommands: Group["commands"] = {
  openapi: () => import("./generate/openapi.ts"),
  generate: {
    description: "Generate a client or a JSON Schema from the source",
    commands: {
      client: () => import("./generate/client.ts"),
      "json-schema": () => import("./generate/json-schema.ts"),
    },
  },
};
