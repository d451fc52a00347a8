import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { connectNodeAdapter } from "@connectrpc/connect-node";
import { VerbService } from "../../schema/proto/xyz/block/ftl/v1/verb_pb.ts";
import { total } from "../harness/order.ts";

const server = createServer(
  connectNodeAdapter({
    routes: (router) =>
      router.rpc(VerbService.method.call, ({ body }) => {
        const value = Buffer.from(JSON.stringify(total(JSON.parse(Buffer.from(body).toString()))));
        return { response: { case: "body" as const, value } };
      }),
  }),
);
server.listen(0, "127.0.0.1", () => console.log(`http://127.0.0.1:${(server.address() as AddressInfo).port}`));
