import { readKeyring } from "../../internal/settings/sealed/keyring.ts";
import { command } from "../command.ts";
import { openInlineSecrets, warnOutOfStep } from "./readers.ts";

export default command({
  description: "List who can read the profile's secrets",
  examples: ["ftl secret key list --profile staging"],
  async run({ args, out }) {
    const secrets = await openInlineSecrets({ args, out });
    const own = (await readKeyring(secrets.env)).map((pair) => pair.public);
    out.table(
      [...secrets.readers()].map(([publicKey, name]) => ({ name, publicKey, you: own.includes(publicKey) })),
      { NAME: (row) => (row.you ? `${row.name} (you)` : row.name), "PUBLIC KEY": (row) => row.publicKey },
      `The profile ${secrets.place.name} has no readers yet; whoever sets its first secret becomes one`,
    );
    warnOutOfStep(secrets, out);
  },
});
