import { command } from "../command.ts";
import { endpointArgs } from "../connection.ts";
import { steerEach } from "../durable-bulk.ts";
import { durableClient, fetchPages, instanceArgs, instancePages, plain } from "../durable-client.ts";
import { UsageError } from "../flags.ts";

export default command({
  description: "Put instances in a state without running its verb, as after renaming a state",
  examples: ["ftl fsm move orders.payment invoice-7 --to paid", "ftl fsm move payment --from billed --to invoiced"],
  args: {
    ...instanceArgs,
    key: { ...instanceArgs.key, optional: true },
    from: {
      type: "string",
      value: "STATE",
      description: "Without a key, move every instance that rests in this state",
    },
    to: { type: "string", value: "STATE", description: "The state to put them in" },
    ...endpointArgs,
  },
  async run(context) {
    const { fsm, key, from, to } = context.args;
    if (to === undefined) throw new UsageError("say which state to move to", "pass --to STATE");
    if ((key ?? from) === undefined) throw new UsageError("say which instances move", "pass a key, or --from STATE");
    const client = await durableClient(context);
    if (key !== undefined) {
      const { instance } = await client.moveFsmInstance({ fsm, key, from, to });
      return context.out.done(`Moved ${instance?.fsm} ${JSON.stringify(key)} to ${to}`, instance && plain(instance));
    }
    const { rows } = await fetchPages(instancePages(client, { fsm, status: "running" }));
    const keys = rows.filter((row) => row.state === from && !row.transitioning).map((row) => row.key);
    if (keys.length > 0) await context.out.confirm(`Move ${keys.length} instance(s) of ${fsm} from ${from} to ${to}?`);
    await steerEach(keys, (one) => client.moveFsmInstance({ fsm, key: one, from, to }));
    context.out.done(`Moved ${keys.length} instance(s) from ${from} to ${to}`, { keys });
  },
});
