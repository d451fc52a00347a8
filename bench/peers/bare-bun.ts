import { type Order, total } from "../harness/order.ts";

const server = Bun.serve({
  hostname: "127.0.0.1",
  port: 0,
  fetch: async (request) => Response.json(total((await request.json()) as Order)),
});
console.log(server.url.href);
