import { expect, test } from "bun:test";
import { connect, createServer } from "node:net";
import { afterTest } from "../../fixtures/support/cleanup.ts";
import { startEngine } from "../../fixtures/support/engine.ts";
import { embeddedServer, query } from "../../fixtures/support/postgres.ts";
import { storeAt, storePlace } from "../../fixtures/support/stores.ts";
import { until } from "../../fixtures/support/wait.ts";

const schema = "module a { topic t Any subscription s a.t verb on(Any) Unit +subscribe s }";
const start = async (place, verbs) => startEngine(await storeAt(place), schema, { clock: undefined, verbs });
const publishes = (engine, event) => until(() => engine.publish("a.t", event).then(() => true));

/** Passes connections on to `database`, and hands what clients send to `onChunk`, which returns false to cut. */
async function proxied(database, onChunk) {
  const url = new URL(database);
  const { hostname, port } = url;
  const proxy = createServer((client) => {
    const server = connect(Number(port || 5432), hostname);
    const cut = () => [client, server].map((socket) => socket.destroy());
    for (const socket of [client, server]) socket.on("error", cut).on("close", cut);
    server.pipe(client);
    client.on("data", (chunk) => (onChunk(chunk) ? server.write(chunk) : cut()));
  });
  await new Promise((resolve) => proxy.listen(0, "127.0.0.1", resolve));
  afterTest(() => void proxy.close());
  url.host = `127.0.0.1:${proxy.address().port}`;
  return url.href;
}

test("a database that is away fails callers clearly, and work goes on when it is back", async () => {
  const server = await embeddedServer();
  const gate = Promise.withResolvers();
  const engine = await start({ database: await server.freshDatabase() }, { "a.on": () => gate.promise });
  await engine.publish("a.t", "running");
  await until(() => engine.calls.length === 1);
  await engine.publish("a.t", "waiting");

  await server.stop();
  gate.resolve();
  const refusal = { code: "unavailable", message: "the database is unavailable" };
  await expect(engine.publish("a.t", "refused")).rejects.toMatchObject(refusal);
  await server.start();
  await publishes(engine, "after");
  await until(() => engine.requests("a.on").includes("after"));
  expect(engine.requests("a.on")).toEqual(["running", "waiting", "after"]);
  expect(engine.logged.filter(({ message }) => message.startsWith("cannot write"))).toHaveLength(1);
});

test("a connection that dies in the middle of a write stores nothing and hangs nothing", async () => {
  let budget = Number.POSITIVE_INFINITY;
  const database = await proxied((await storePlace("postgres")).database, (chunk) => {
    budget -= chunk.length;
    if (budget > 0) return true;
    budget = Number.POSITIVE_INFINITY;
    return false;
  });
  const engine = await start({ database });
  for (const bytes of [20_000, 700_000, 2_900_000]) {
    budget = bytes;
    await expect(engine.publish("a.t", "x".repeat(3_000_000))).rejects.toMatchObject({ code: "unavailable" });
    await engine.publish("a.t", bytes);
  }
  await until(() => engine.calls.length >= 3);
  expect(engine.requests("a.on")).toEqual([20_000, 700_000, 2_900_000]);
});

test("PostgreSQL's full disk is named, and writes resume once there is room", async () => {
  const place = await storePlace("postgres");
  const engine = await start(place);
  await query(
    place.database,
    `create function fill() returns trigger language plpgsql as $$ begin raise disk_full; end $$;
     create trigger fill before insert on ftl_messages execute function fill()`,
  );
  const refusal = { code: "resource_exhausted", message: "the store's disk is full" };
  await expect(engine.publish("a.t", "refused")).rejects.toMatchObject(refusal);
  await query(place.database, "drop trigger fill on ftl_messages");
  await engine.publish("a.t", "after");
  await engine.rest();
  expect(engine.requests("a.on")).toEqual(["after"]);
});

test("a node that starts on its killed predecessor's host need not wait for that session to run out", async () => {
  const place = await storePlace("postgres");
  const session = (id) => ({ id, ttlMs: 3_600_000, now: Date.now() });
  const sessions = async () =>
    (await query(place.database, "select id from ftl_sessions order by id")).map(({ id }) => id);
  await (await storeAt(place)).sessions.renew(session("alive"));
  await query(
    place.database,
    `insert into ftl_sessions select 'killed', host, 'no such client', expires_at from ftl_sessions
     union select 'elsewhere', 'another host', 'no such client', expires_at from ftl_sessions`,
  );
  await (await storeAt(place)).sessions.renew(session("restarted"));
  expect(await sessions()).toEqual(["alive", "elsewhere", "restarted"]);
});
