import { RealmService } from "../../schema/proto/xyz/block/ftl/v1/realm_pb.ts";
import { command } from "../command.ts";
import { connectNode, endpointArgs } from "../connection.ts";

export default command({
  description: "End another realm's tokens",
  examples: ["ftl realm revoke shop", "ftl realm revoke shop --id 3fa1c09be27d"],
  args: {
    caller: { type: "positional", description: "Name of the calling realm" },
    id: { type: "string", value: "ID", description: "End only this token, from ftl realm grants" },
    ...endpointArgs,
  },
  async run(context) {
    const { caller, id } = context.args;
    const { grants } = await (await connectNode(context)).client(RealmService).revoke({ caller, id });
    const ids = grants.map((grant) => grant.id);
    context.out.done(`Revoked ${ids.length === 1 ? "1 token" : `${ids.length} tokens`} of ${caller}`, { caller, ids });
  },
});
