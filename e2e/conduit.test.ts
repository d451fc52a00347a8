import { expect, test } from "bun:test";
import { okJson } from "../fixtures/support/load.ts";
import { newProject, startNode } from "../fixtures/support/node.ts";

const owner = await newProject({}, { template: "conduit" });

test("Conduit passes its own tests", async () => {
  expect((await owner.run(["test"])).stderr).toMatch(/ [1-9]\d* pass\n 0 fail/);
});

test("Conduit serves from the bare binary, and keeps its data and its tokens through kill -9", async () => {
  const first = await startNode(owner, { args: ["serve"] });
  await owner.ok(["deploy"]);
  const ada = { username: "ada", email: "ada@example.com", password: "count on it" };
  const { token } = (await okJson(first.post("/api/users", { user: ada }))).user;
  await first.kill();

  const second = await startNode(owner, { args: ["serve"] });
  const { user } = await okJson(second.fetch("/api/user", { headers: { authorization: `Token ${token}` } }));
  expect(user.email).toBe(ada.email);
});
