import { expect, test } from "bun:test";
import { fakeTime, isPending } from "../../fixtures/support/fake-time.ts";
import { Outbox, unpack } from "./channel.ts";
import { Router } from "./router.ts";
import { Supervisor } from "./supervisor.ts";

/** A module whose verb never returns. Like a real runner, it answers once it is told that the time is up. */
function stalledModule({ loads }) {
  const spawn = (_module, _dir, events) => {
    const exit = Promise.withResolvers();
    const outbox = new Outbox(events.frame);
    const receive = ({ t, id, message }) => {
      if (t === "load" && loads) outbox.send({ t: "ready" });
      if (t === "expire") outbox.send({ t: "result", id, error: { code: "deadline_exceeded", message } });
    };
    return { exited: exit.promise, kill: exit.resolve, send: (frame) => unpack(frame, receive) };
  };
  const supervisor = new Supervisor({ module: "m", load: { t: "load" }, spawn, log() {}, redact: (text) => text });
  const router = new Router(() => {});
  router.route([{ schema: { name: "m", decls: [{ kind: "verb", name: "v" }] }, supervisor }]);
  return { supervisor, router };
}

test.each([
  ["30s", 30_000, false],
  ["15m", 900_000, true],
])("a call has %s", async (limit, ms, background) => {
  const time = fakeTime();
  const { supervisor, router } = stalledModule({ loads: true });
  await supervisor.started;
  const outcome = router.invoke({ verb: { module: "m", name: "v" }, body: "", requestId: "r", background });
  await time.pass(ms - 1);
  expect(isPending(outcome)).toBe(true);
  await time.pass(26);
  expect((await outcome).error).toMatchObject({ message: `m.v did not finish within ${limit}` });
});

test("a module has 30s to load", async () => {
  const time = fakeTime();
  const { supervisor } = stalledModule({ loads: false });
  await time.pass(29_999);
  expect(isPending(supervisor.started)).toBe(true);
  await time.pass(1);
  expect((await supervisor.started).message).toBe("m did not load within 30s");
});
