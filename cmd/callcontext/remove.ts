import { command } from "../command.ts";
import { changeArgs, changeHeaders } from "./change.ts";

export default command({
  description: "Take call-context headers from a verb, a module or the realm",
  examples: ["ftl callcontext remove --request-headers X-Request-ID,X-Tenant orders.place"],
  args: changeArgs,
  run: (context) => changeHeaders(context, "remove"),
});
