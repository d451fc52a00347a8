import { describe, expect, setSystemTime, test } from "bun:test";
import { create } from "@bufbuild/protobuf";
import { afterTest } from "../../fixtures/support/cleanup.ts";
import { freshStore, storeKinds } from "../../fixtures/support/stores.ts";
import { LogLineSchema, SpanSchema } from "../../schema/proto/xyz/block/ftl/v1/timeline_pb.ts";
import { KeptTraces } from "./kept-traces.ts";

const [first, second] = ["a".repeat(32), "b".repeat(32)];
/** PostgreSQL refuses the first of these in a text, and UTF-8 has no spelling for the second. */
const awkward = "\0 \ud800 é";

function part(traceId, fields) {
  const span = create(SpanSchema, { traceId, requestId: `request of ${traceId}`, ...fields });
  return { traceId, headline: span, spans: [span], logs: [create(LogLineSchema, { message: span.name })] };
}

describe.each(storeKinds)("on %s", (kind) => {
  test("a node reads, in order and for 24 hours, what another has kept", async () => {
    const { records } = await freshStore(kind);
    const [writer, reader] = [new KeptTraces(records), new KeptTraces(records)];
    const now = Date.now();
    afterTest(() => setSystemTime());
    setSystemTime(now);
    const failed = part(first, { name: "failed", start: now + 2, error: { code: "internal", message: awkward } });
    await writer.add([part(first, { name: "began", start: now }), failed]);
    await writer.add([part(second, { name: "other", start: now + 1, requestId: awkward, request: awkward })]);

    const read = async () => ({
      listed: (await reader.headlines()).map(({ name }) => name),
      parts: (await reader.parts(first)).map(({ spans, logs }) => [spans[0].error?.message, logs[0].message]),
      found: await reader.traceIdOf(awkward),
    });
    setSystemTime(now + 24 * 3_600_000 - 1);
    expect(await read()).toEqual({
      listed: ["failed", "other"],
      parts: [
        [undefined, "began"],
        ["\0 \ufffd é", "failed"],
      ],
      found: second,
    });
    setSystemTime(now + 24 * 3_600_000);
    expect(await read()).toEqual({ listed: [], parts: [], found: undefined });
  });
});
