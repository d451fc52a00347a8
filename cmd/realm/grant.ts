import { RealmService } from "../../schema/proto/xyz/block/ftl/v1/realm_pb.ts";
import { command } from "../command.ts";
import { connectNode, endpointArgs } from "../connection.ts";

export default command({
  description: "Make a token with which another realm may call this one's export:realm verbs",
  examples: ["ftl realm grant shop"],
  args: { caller: { type: "positional", description: "Name of the calling realm" }, ...endpointArgs },
  async run(context) {
    const { caller } = context.args;
    const { token, grant } = await (await connectNode(context)).client(RealmService).grant({ caller });
    context.out.result({ caller, id: grant?.id, token }, () => token);
    if (!context.out.json)
      context.out.note(`This is shown only once. ${caller} keeps it as the secret <this realm>-realm-token`);
  },
});
