import { RealmService } from "../../schema/proto/xyz/block/ftl/v1/realm_pb.ts";
import { command } from "../command.ts";
import { connectNode, endpointArgs } from "../connection.ts";

export default command({
  description: "List the realms that may call this one",
  examples: ["ftl realm grants"],
  args: endpointArgs,
  async run(context) {
    const { grants } = await (await connectNode(context)).client(RealmService).listGrants({});
    context.out.table(
      grants.map(({ caller, id, grantedAt }) => ({ caller, id, grantedAt })),
      { CALLER: ({ caller }) => caller, ID: ({ id }) => id, GRANTED: ({ grantedAt }) => grantedAt },
      "No realm may call this one; admit one with ftl realm grant CALLER",
    );
  },
});
