import { command } from "../command.ts";
import { settle, settleArgs } from "./settle.ts";

export default command({
  description: "Run failed work again with fresh attempts, or a waiting call now",
  examples: ["ftl async retry 0c9e4b77", "ftl async retry --all", "ftl async retry --all --verb orders.mail"],
  args: settleArgs,
  run: (context) => settle(context, { method: "retryAsyncCall", done: "Retrying" }),
});
