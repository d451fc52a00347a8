// Runs on Node. With a URL as its argument it passes each order on to the service there, over kept-alive connections.
import { Agent, request } from "node:http";
import Fastify from "fastify";

const object = (properties, required = Object.keys(properties)) => ({ type: "object", properties, required });
const [string, number] = [{ type: "string" }, { type: "number" }];
const item = object({ sku: string, quantity: { type: "integer" }, price: number });
const schema = {
  body: object({ customer: string, note: string, items: { type: "array", items: item } }, ["customer", "items"]),
  response: { 200: object({ customer: string, total: number }) },
};

function total({ customer, items }) {
  return { customer, total: items.reduce((sum, { quantity, price }) => sum + quantity * price, 0) };
}

const next = process.argv[2] && new URL(process.argv[2]);
const options = next && {
  host: next.hostname,
  port: next.port,
  path: "/orders",
  method: "POST",
  headers: { "content-type": "application/json" },
  agent: new Agent({ keepAlive: true }),
};

function relay(order) {
  return new Promise((resolve, reject) => {
    const sent = request(options, (response) => {
      let text = "";
      response.on("data", (chunk) => {
        text += chunk;
      });
      response.on("end", () => (response.statusCode === 200 ? resolve(JSON.parse(text)) : reject(new Error(text))));
    });
    sent.on("error", reject).end(JSON.stringify(order));
  });
}

const app = Fastify().post("/orders", { schema }, ({ body }) => (next ? relay(body) : total(body)));
console.log(await app.listen({ host: "127.0.0.1", port: 0 }));
