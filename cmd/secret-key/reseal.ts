import { changeReaders } from "../../internal/settings/sealed/readers.ts";
import { command } from "../command.ts";
import { openInlineSecrets, resealedText } from "./readers.ts";

export default command({
  description: "Seal to the profile's readers each secret that a merge left sealed to others",
  examples: ["ftl secret key reseal"],
  async run({ args, out }) {
    const secrets = await openInlineSecrets({ args, out });
    const result = await out.progress("Sealing", () => changeReaders(secrets, () => {}));
    out.done(resealedText(result, out), result);
  },
});
