import { parseExactJson } from "../../internal/project/files/json.ts";
import { command } from "../command.ts";
import { endpointArgs } from "../connection.ts";
import { plain } from "../durable-client.ts";
import { brief, labelled } from "../durable-text.ts";
import { printable } from "../output.ts";
import { agentArgs, agentClient } from "./client.ts";

export default command({
  description: "Show an agent's saved fields and unfinished invocations",
  examples: ["ftl agent get orders.Cart ada", `ftl agent get chat.Room '["acme", 7]'`],
  args: { ...agentArgs, ...endpointArgs },
  async run(context) {
    const { args, out } = context;
    const found = await (await agentClient(context)).getAgent({ agent: args.agent, key: args.key });
    const fields: unknown = found.state && JSON.parse(found.state).fields;
    const invocations = found.invocations.map((one) => ({ ...plain(one), args: parseExactJson(one.args) }));
    out.result({ ...(found.agent && plain(found.agent)), fields, invocations }, () => {
      const { agent, key, status, updatedAt } = found.agent ?? {};
      const webhooks = found.invocations.flatMap((one) => one.webhooks).join(" ") || undefined;
      return `${labelled({ agent, key, status, updated: updatedAt, fields: JSON.stringify(fields), webhooks })}\n\n`;
    });
    if (out.json) return;
    out.table(
      found.invocations,
      {
        ID: (row) => row.id,
        METHOD: (row) => row.method,
        STATUS: (row) => row.status,
        SENT: (row) => row.createdAt,
        "WAITING FOR": (row) => brief(row.waitingFor.join(", ")) || undefined,
        UNTIL: (row) => row.until,
        ARGUMENTS: (row) => brief(row.args),
      },
      "No unfinished invocations",
    );
    for (const { id, error } of found.invocations) if (error) out.warn(`${id} is held up: ${printable(error)}`);
  },
});
