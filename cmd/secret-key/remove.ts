import { isOwnLastKey, removeReader } from "../../internal/settings/sealed/readers.ts";
import { command } from "../command.ts";
import { openInlineSecrets, resealedText } from "./readers.ts";

export default command({
  description: "Stop a key from reading the profile's secrets",
  examples: ["ftl secret key remove bob"],
  args: { reader: { type: "positional", description: "Name or public key of the reader" } },
  async run({ args, out }) {
    const secrets = await openInlineSecrets({ args, out });
    const reader = args.reader.trim();
    if (await isOwnLastKey(secrets, reader)) {
      await out.confirm(
        `That is your own key: you could not open the secrets of ${secrets.place.name} until another reader adds it again. Remove it?`,
      );
    }
    const result = await out.progress("Sealing", () => removeReader(secrets, reader));
    out.done(`Removed the reader from the profile ${secrets.place.name}; ${resealedText(result, out)}`, result);
    out.warn("that key still opens the old values in the git history, so change the secrets themselves");
  },
});
