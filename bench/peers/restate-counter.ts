import { createServer } from "node:http2";
import type { AddressInfo } from "node:net";
import { createEndpointHandler, type ObjectContext, object } from "@restatedev/restate-sdk";

const counter = object({
  name: "counter",
  handlers: {
    async add(context: ObjectContext, { by }: { by: number }): Promise<number> {
      const count = ((await context.get<number>("count")) ?? 0) + by;
      context.set("count", count);
      return count;
    },
  },
});

const server = createServer(createEndpointHandler({ services: [counter], logger() {} }));
server.listen(0, "127.0.0.1", () => console.log(`http://127.0.0.1:${(server.address() as AddressInfo).port}`));
