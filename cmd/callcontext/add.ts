import { command } from "../command.ts";
import { changeArgs, changeHeaders } from "./change.ts";

export default command({
  description: "Declare call-context headers for a verb, a module or the realm",
  examples: ["ftl callcontext add --request-headers X-Request-ID,X-Tenant orders.place"],
  args: changeArgs,
  run: (context) => changeHeaders(context, "add"),
});
