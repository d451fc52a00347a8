import { Failure } from "../../internal/base/failure.ts";
import { elapsedText } from "../../internal/timeline/span-tree.ts";
import { type Span, TimelineService } from "../../schema/proto/xyz/block/ftl/v1/timeline_pb.ts";
import { command } from "../command.ts";
import { connectNode, endpointArgs } from "../connection.ts";
import { indentJson } from "../json-text.ts";
import { framesOf } from "../log-format.ts";
import { printable } from "../output.ts";
import { spanJson } from "./as-json.ts";

export default command({
  description: "Call a verb again with the last request that it got",
  examples: ["ftl replay orders.place", "ftl replay mail.confirm --failed"],
  args: {
    verb: { type: "positional", description: "The verb, as MODULE.VERB" },
    failed: { type: "boolean", description: "Take the last request that failed" },
    request: { type: "string", value: "REQUEST-ID", description: "Take the call that this request made" },
    ...endpointArgs,
  },
  async run(context) {
    const { args, out } = context;
    const client = (await connectNode(context)).client(TimelineService);
    const { original, replayed } = await client.replay({
      verb: args.verb,
      requestId: args.request,
      failed: args.failed,
    });
    if (!original || !replayed)
      throw new Failure(`${args.verb} was called, but the node no longer remembers how that ended`);
    if (out.json) out.print(JSON.stringify({ original: spanJson(original), replayed: spanJson(replayed) }, null, 2));
    else {
      out.note(`request  ${printable(original.request ?? "(no body)")}`);
      out.note(`before   ${outcomeOf(original)}\nnow      ${outcomeOf(replayed)}`);
      if (replayed.response) out.print(pretty(replayed.response));
    }
    if (!replayed.error) return;
    const { code, message, stack } = replayed.error;
    throw new Failure([...`${code}: ${message}`.split("\n"), ...framesOf(stack, message)].map(printable).join("\n"));
  },
});

function outcomeOf({ error, durationMs, requestId }: Span): string {
  return printable(`${error?.code ?? "ok"} in ${elapsedText(durationMs)}, request ${requestId}`);
}

/** A route may answer with any text. */
function pretty(response: string): string {
  let text = response;
  try {
    text = indentJson(response);
  } catch {}
  return text.split("\n").map(printable).join("\n");
}
