import { levels } from "../../internal/base/log.ts";
import { AdminService } from "../../schema/proto/xyz/block/ftl/v1/admin_pb.ts";
import { TimelineService } from "../../schema/proto/xyz/block/ftl/v1/timeline_pb.ts";
import { didYouMean } from "../../schema/suggest.ts";
import { command } from "../command.ts";
import { type Connection, connectNode, endpointArgs, NoNode } from "../connection.ts";
import { logLine } from "../log-format.ts";
import type { Output } from "../output.ts";
import { logEntry } from "./as-json.ts";
import { countFlag } from "./count-flag.ts";
import { stdoutStyle } from "./stdout-style.ts";

const pollMs = 200;
const maxPage = 2000;

export default command({
  description: "Show what a node and its modules have logged",
  examples: ["ftl logs", "ftl logs orders.place --level warn -f"],
  args: {
    source: { type: "positional", optional: true, description: "Only this MODULE or MODULE.VERB" },
    follow: { type: "boolean", short: "f", description: "Go on showing new lines" },
    level: { type: "string", value: levels.join("|"), choices: levels, default: "info", description: "Least level" },
    lines: { type: "string", value: "N", short: "n", default: "100", description: "Begin with this many lines" },
    grep: { type: "string", value: "TEXT", description: "Only lines with this text or request id" },
    ...endpointArgs,
  },
  async run(context) {
    const { args, out } = context;
    const paint = stdoutStyle(out);
    const filter = { source: args.source, level: args.level, text: args.grep };
    const limit = countFlag("--lines", args.lines, maxPage);
    const node = await connectNode(context);
    const client = node.client(TimelineService);

    let page = await client.listLogs({ ...filter, limit });
    if (page.logs.length === 0) await explainSilence(node, args.source, out);
    for (;;) {
      const lines = page.logs
        .map(logEntry)
        .map((entry) => (out.json ? JSON.stringify(entry) : logLine(entry, entry.time, paint)));
      out.print(lines.join("\n"));
      if (!args.follow) return;
      await Bun.sleep(pollMs);
      const { cursor } = page;
      page = await client.listLogs({ ...filter, limit: maxPage, after: cursor }).catch((error: unknown) => {
        throw error instanceof NoNode ? new NoNode(`the node at ${node.url} has stopped`) : error;
      });
      if (page.gap) out.warn("lines came faster than they could be read, and some are left out");
    }
  },
});

async function explainSilence(node: Connection, source: string | undefined, out: Output): Promise<void> {
  const { modules } = await node.client(AdminService).getStatus({});
  const known = modules.flatMap(({ name, verbs }) => [name, ...verbs.map((verb) => `${name}.${verb}`)]);
  const hint = source === undefined || known.includes(source) ? undefined : didYouMean(source, known);
  out.note(`No log lines${source ? ` from ${source}` : ""} yet${hint ? `; ${hint}` : ""}`);
}
