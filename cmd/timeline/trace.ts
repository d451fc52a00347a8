import { Failure } from "../../internal/base/failure.ts";
import { TimelineService } from "../../schema/proto/xyz/block/ftl/v1/timeline_pb.ts";
import { command } from "../command.ts";
import { connectNode, endpointArgs } from "../connection.ts";
import { logEntry, spanJson } from "./as-json.ts";
import { stdoutStyle } from "./stdout-style.ts";
import { waterfall } from "./waterfall.ts";

export default command({
  description: "Show all that a request caused, as a waterfall",
  examples: ["ftl trace 0b9f6a52-8c1e-4d0a-9f43-5d2c7e1a6b30", "ftl trace --failed --bodies"],
  args: {
    requestId: {
      type: "positional",
      optional: true,
      description: "From Ftl-Request-Id or a log line, or a trace id; by default the latest request",
    },
    failed: { type: "boolean", description: "With no id, take the latest request in which something failed" },
    bodies: { type: "boolean", description: "Show requests and responses, where they are recorded" },
    ...endpointArgs,
  },
  async run(context) {
    const { args, out } = context;
    const client = (await connectNode(context)).client(TimelineService);
    const id = args.requestId ?? (await client.listSpans({ limit: 1, failed: args.failed })).spans[0]?.traceId;
    if (id === undefined) throw new Failure(`this node remembers no ${args.failed ? "failure" : "request"}`);
    const trace = await client.getTrace({ id });
    const { traceId, spans, logs, more } = trace;
    out.result({ traceId, spans: spans.map(spanJson), logs: logs.map(logEntry), more }, () =>
      waterfall(trace, stdoutStyle(out), args),
    );
    if (more) out.warn("the trace is too long to show whole");
  },
});
