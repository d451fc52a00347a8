import { realmKey } from "../../internal/settings/setting-key.ts";
import { RealmService } from "../../schema/proto/xyz/block/ftl/v1/realm_pb.ts";
import { command } from "../command.ts";
import { connectNode, endpointArgs } from "../connection.ts";
import { openProfiles } from "../project-context.ts";

export default command({
  description: "Make a token with which another realm may call this one's export:realm verbs",
  examples: ["ftl realm grant shop"],
  args: { caller: { type: "positional", description: "Name of the calling realm" }, ...endpointArgs },
  async run(context) {
    const { caller } = context.args;
    const { token, grant } = await (await connectNode(context)).client(RealmService).grant({ caller });
    context.out.result({ caller, id: grant?.id, token }, () => token);
    const secret = realmKey("secret", openProfiles(context).project?.realm ?? "<this realm>");
    if (!context.out.json)
      context.out.note(`This is shown only once. ${caller} keeps it with ftl secret set ${secret}`);
  },
});
