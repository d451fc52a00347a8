import type { Args } from "../command.ts";

export const upstreamArgs = {
  upstream: {
    type: "string",
    value: "URL",
    env: "FTL_UPSTREAM",
    description: "Address of the server behind the bridge",
  },
  header: {
    type: "list",
    whole: true,
    value: "'NAME: VALUE'",
    short: "H",
    env: "FTL_UPSTREAM_HEADER",
    description: "Header to send to that server, such as its credentials. It is not stored",
  },
} as const satisfies Args;
