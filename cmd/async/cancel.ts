import { command } from "../command.ts";
import { settle, settleArgs } from "./settle.ts";

export default command({
  description: "Give up an async call or failed work. A try that is running is not interrupted",
  examples: ["ftl async cancel 0c9e4b77", "ftl async cancel --all --verb orders.mail"],
  args: settleArgs,
  run: (context) =>
    settle(context, {
      method: "cancelAsyncCall",
      done: "Cancelled",
      question: (count) => `Give up ${count} failed call(s) for good?`,
    }),
});
