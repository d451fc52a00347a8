import { createHistogram } from "node:perf_hooks";
import { Failure } from "../../internal/base/failure.ts";
import { elapsedText } from "../../internal/timeline/span-tree.ts";
import { VerbService } from "../../schema/proto/xyz/block/ftl/v1/verb_pb.ts";
import { verbRef } from "../call.ts";
import { command } from "../command.ts";
import { connectNode, endpointArgs } from "../connection.ts";
import { durationFlag } from "../duration-flag.ts";
import { requestJson } from "../json-text.ts";
import { printable } from "../output.ts";
import { countFlag } from "./count-flag.ts";

export default command({
  description: "Call a verb over and over, and report its rate and latency",
  examples: ["ftl bench greeter.hello '{name: \"Bob\"}'", "ftl bench orders.quote - -c 64 -n 10000 < basket.json"],
  args: {
    verb: { type: "positional", description: "The verb, as MODULE.VERB" },
    request: { type: "positional", optional: true, description: "The request as JSON5, or - to read it from stdin" },
    concurrency: { type: "string", value: "N", short: "c", default: "16", description: "Calls under way at once" },
    count: { type: "string", value: "N", short: "n", description: "Stop after this many calls" },
    duration: {
      type: "string",
      value: "DURATION",
      short: "d",
      description: "Stop after this long; 5s without --count",
    },
    ...endpointArgs,
  },
  async run(context) {
    const { args, out } = context;
    const concurrency = countFlag("--concurrency", args.concurrency, 1024);
    const count = args.count === undefined ? Infinity : countFlag("--count", args.count, 1e9);
    const limit = args.duration ?? (args.count === undefined ? "5s" : undefined);
    const limitMs = limit === undefined ? Infinity : durationFlag("--duration", limit);
    const request = { verb: verbRef(args.verb), body: new TextEncoder().encode(await requestJson(args.request)) };
    const client = (await connectNode(context)).client(VerbService);

    const micros = createHistogram();
    const errors = new Map<string, { count: number; message: string }>();
    let begun = 0;
    const callOnce = async (): Promise<void> => {
      begun++;
      const sent = performance.now();
      const { response } = await client.call(request);
      micros.record(Math.max(1, Math.round((performance.now() - sent) * 1000)));
      if (response.case !== "error") return;
      const { code, message } = response.value;
      errors.set(code, { count: (errors.get(code)?.count ?? 0) + 1, message });
    };

    const start = performance.now();
    // One call alone first, so that a mistyped verb or request is reported and not timed.
    await callOnce();
    for (const [code, { message }] of errors)
      throw new Failure(printable(`the first call failed: ${code}: ${message}`));
    await out.progress(`Calling ${args.verb}`, async () => {
      const work = async (): Promise<void> => {
        while (begun < count && performance.now() - start < limitMs) await callOnce();
      };
      await Promise.all(Array.from({ length: concurrency }, work));
    });
    const seconds = (performance.now() - start) / 1000;

    const percentiles = [50, 90, 99, 99.9].map((rank) => [`p${rank}`, micros.percentile(rank) / 1000] as const);
    const latencyMs = { min: micros.min / 1000, ...Object.fromEntries(percentiles), max: micros.max / 1000 };
    const perSecond = begun / seconds;
    out.result({ calls: begun, seconds, perSecond, latencyMs, errors: Object.fromEntries(errors) }, () =>
      [
        `${begun} calls in ${elapsedText(seconds * 1000)}, ${concurrency} at a time: ${Math.round(perSecond)} a second`,
        ...Object.entries(latencyMs).map(([name, ms]) => `  ${name.padEnd(6)}${elapsedText(ms).padStart(9)}`),
        ...[...errors].map(([code, error]) => printable(`${error.count} failed with ${code}: ${error.message}`)),
      ].join("\n"),
    );
    if (errors.size > 0) throw new Failure("some calls failed");
  },
});
