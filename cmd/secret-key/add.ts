import { newKeyPair } from "../../internal/settings/sealed/keys.ts";
import { addReader } from "../../internal/settings/sealed/readers.ts";
import { command } from "../command.ts";
import { UsageError } from "../flags.ts";
import { openInlineSecrets, resealedText } from "./readers.ts";

export default command({
  description: "Let another key read the profile's secrets",
  examples: ["ftl secret key add ftl-public-… --name bob", "ftl secret key add --generate --name ci"],
  args: {
    key: { type: "positional", optional: true, description: "Public key, from the reader's ftl secret key show" },
    name: { type: "string", value: "NAME", description: "What to call the reader" },
    generate: { type: "boolean", description: "Make a new key, and print its private half once" },
  },
  async run({ args, out }) {
    const made = args.generate ? await newKeyPair() : undefined;
    const publicKey = made?.public ?? args.key?.trim();
    if (publicKey === undefined || (made && args.key)) throw new UsageError("give either a public key or --generate");
    const secrets = await openInlineSecrets({ args, out });
    const result = await out.progress("Sealing", () => addReader(secrets, publicKey, args.name));
    const message = `Added the reader to the profile ${secrets.place.name}; ${resealedText(result, out)}`;
    out.done(message, { publicKey, privateKey: made?.private, ...result });
    if (made && !out.json) out.print(made.private);
  },
});
