import { CodecError } from "../../../schema/codec/codec-error.ts";
import { FtlError } from "../../../schema/errors.ts";
import { refKey, type Type } from "../../../schema/model.ts";
import type { VerbFunction } from "../../runner/handler.ts";
import type { TopicRef } from "../../sdk/api/durable.ts";
import type { TestContext } from "../../sdk/api/testing.ts";
import { ask, encode, millisecondsOf } from "../../sdk/durable/request.ts";
import type { Host } from "../../sdk/host.ts";
import { callVerb } from "../../sdk/verbs.ts";
import type { Modules } from "./modules.ts";
import { requestOf } from "./requests.ts";
import type { Session } from "./session.ts";
import { setSetting } from "./set-setting.ts";
import { userFrames, withFrames } from "./stacks.ts";
import type { TestNode } from "./test-node.ts";

interface Parts {
  modules: Modules;
  session: Session;
  node: TestNode;
  origin: string;
}

/** What `context()` returns. */
export function testContext({ modules, session, node, origin }: Parts): TestContext {
  const { workload, recorder, call: own } = session;
  const tester = modules.tester.host;

  function topicOf({ module, name }: TopicRef<unknown>): { host: Host; event: Type } {
    const host = modules.runners.find((runner) => runner.name === module)?.host;
    const decl = host?.codecs.index.decl({ module, name });
    if (!host || decl?.kind !== "topic")
      throw new Error('pass what topic() returned, or a topic imported from "ftl/…"');
    return { host, event: decl.event };
  }

  const methods: TestContext = {
    // Delegated, as a reference is, so that private verbs are in reach.
    async call<Response>(verb: unknown, request?: unknown) {
      try {
        return (await callVerb(tester, { ...tester.target(verb), delegated: true }, request)) as Response;
      } catch (error) {
        throw error instanceof CodecError ? new FtlError("invalid_argument", error.message) : error;
      }
    },

    async fetch(url, options = {}) {
      const request = requestOf(new URL(url, origin), options, own.envelope?.principal);
      const response = await workload.whileOpen(workload.waitFor(undefined, node.ingress.handle(request)));
      // Such a response tells the public nothing, and the test would fail without a cause.
      const requestId = response.status === 500 && response.headers.get("ftl-request-id");
      const cause = recorder.logs.find((entry) => entry.requestId === requestId && entry.stack);
      if (cause) console.error(`${request.method} ${url} gave 500: ${cause.stack}`);
      return request.method === "HEAD" ? new Response(null, response) : response;
    },

    actAs(principal) {
      own.envelope = { ...own.envelope, principal: principal && { issuer: "test", claims: {}, ...principal } };
    },

    setConfig: (setting, value) => setSetting(modules, session, { kind: "config", setting, value }),
    setSecret: (setting, value) => setSetting(modules, session, { kind: "secret", setting, value }),

    fake<Request>(verb: unknown, standIn: (request: Request) => unknown) {
      if (typeof verb === "function" && "trigger" in verb && "schedule" in verb)
        throw new Error(
          "an agent's method cannot be faked: agents run for real in tests, so call its methods to set it up, or fake the verbs that it calls",
        );
      const requests: Request[] = [];
      const run = (request: Request): unknown => {
        requests.push(request);
        return standIn(request);
      };
      session.fakes.set(refKey(tester.target(verb).ref), run as VerbFunction);
      return requests;
    },

    async publish(topic, event, options) {
      const { host, event: type } = topicOf(topic);
      await ask(host, "publish", { topic: topic.name, key: options?.key }, encode(host, type, event, "event"));
    },

    events<Event>(topic: TopicRef<Event>) {
      const { host, event } = topicOf(topic);
      return recorder.events(topic).map((json) => host.codecs.for(event).parse(json, "event") as Event);
    },

    async settle() {
      await workload.whileOpen(node.rest());
    },

    async advance(by) {
      const end = by instanceof Date ? by.getTime() : workload.now + millisecondsOf("the time to advance", by);
      if (!(end >= workload.now)) {
        throw new FtlError(
          "invalid_argument",
          `the clock only moves on, and it is at ${new Date(workload.now).toISOString()}`,
        );
      }
      for (;;) {
        const next = await workload.whileOpen(node.rest());
        if (workload.now >= end) return;
        workload.moveTo(Math.min(next, end));
      }
    },

    failures: () => recorder.takeFailures(),

    logs: () =>
      recorder.logs.map(({ level, message, fields = {}, source = "ftl" }) => ({ level, message, fields, source })),
  };
  return guarded(methods, session);
}

/** Refuses use after the context's end, and lays each mistake at the test's own line. */
function guarded(methods: TestContext, { workload }: Session): TestContext {
  const guard =
    (method: (...args: unknown[]) => unknown) =>
    (...args: unknown[]): unknown => {
      const place = new Error();
      const fail = (error: Error): never => {
        const frames = userFrames(error);
        throw withFrames(error, frames.length > 0 ? frames : userFrames(place));
      };
      try {
        if (workload.ended)
          throw new Error("this context ended with its test: call context() in each test, or in beforeEach");
        const result = method(...args);
        if (!(result instanceof Promise)) return result;
        const placed = result.catch(fail);
        // The test may look at it only after it has moved the clock.
        if (method === methods.call) placed.catch(() => {});
        return placed;
      } catch (error) {
        return fail(error as Error);
      }
    };
  const entries = Object.entries(methods).map(([name, method]) => [name, guard(method)]);
  return Object.fromEntries(entries);
}
