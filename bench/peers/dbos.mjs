// Runs on Node. Each request is a workflow of one step, on the PostgreSQL database that its argument names.
import { createServer } from "node:http";
import { DBOS } from "@dbos-inc/dbos-sdk";

const add = DBOS.registerWorkflow((by) => DBOS.runStep(async () => by + 1, { name: "add" }), { name: "oneStep" });
DBOS.setConfig({
  name: "bench",
  systemDatabaseUrl: process.argv[2],
  systemDatabasePoolSize: 32,
  runAdminServer: false,
  enableOTLP: false,
  logLevel: "error",
});
await DBOS.launch();

const server = createServer((request, response) => {
  let text = "";
  request.on("data", (chunk) => {
    text += chunk;
  });
  request.on("end", async () => response.end(JSON.stringify(await add(JSON.parse(text).by))));
});
server.listen(0, "127.0.0.1", () => console.log(`http://127.0.0.1:${server.address().port}`));
