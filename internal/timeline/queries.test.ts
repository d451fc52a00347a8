import { expect, test } from "bun:test";
import { History } from "./history.ts";
import { Presenter } from "./presenter.ts";
import { getTrace, listLogs } from "./queries.ts";
import { Redactor } from "./redact.ts";
import { Tracer } from "./tracer.ts";

const requestId = crypto.randomUUID();

/** A node that remembers one request, and has nothing in its store. */
function remembering({ spans = 0, logs = 0 }) {
  const history = new History("spans");
  const tracer = new Tracer(history);
  for (let n = 0; n < spans; n++) {
    tracer.call({ verb: { module: "m", name: "v" }, body: "", requestId, depth: 1 })({ ok: true, body: "" });
  }
  for (let n = 0; n < logs; n++) history.log({ level: "info", message: String(n), requestId });
  const kept = { traceIdOf: async () => undefined, parts: async () => [] };
  return { history, kept, presenter: new Presenter(history, new Redactor((text) => text)) };
}

test.each(["spans", "logs"])("a trace shows 2,000 %s, and says if it has more", async (what) => {
  const shown = async (count) => {
    const trace = await getTrace(remembering({ [what]: count }), requestId);
    return [trace[what].length, trace.more];
  };
  expect(await shown(2000)).toEqual([2000, false]);
  expect(await shown(2001)).toEqual([2000, true]);
});

test("a page of logs ends at 2,000 lines", () => {
  const page = (count) => {
    const { logs, gap } = listLogs(remembering({ logs: count }), { limit: count, after: 0n });
    return [logs.length, logs[0].message, gap];
  };
  expect(page(2000)).toEqual([2000, "0", false]);
  expect(page(2001)).toEqual([2000, "1", true]);
});
