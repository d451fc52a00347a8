import { Elysia, t } from "elysia";
import { total } from "../harness/order.ts";

const item = t.Object({ sku: t.String(), quantity: t.Integer(), price: t.Number() });
const app = new Elysia()
  .post("/orders", ({ body }) => total(body), {
    body: t.Object({ customer: t.String(), note: t.Optional(t.String()), items: t.Array(item) }),
    response: t.Object({ customer: t.String(), total: t.Number() }),
  })
  .listen({ hostname: "127.0.0.1", port: 0 });
console.log(app.server?.url.href);
