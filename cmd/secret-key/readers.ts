import { Failure } from "../../internal/base/failure.ts";
import { InlineSecrets } from "../../internal/settings/providers/inline-secrets.ts";
import { outOfStep, type Resealed } from "../../internal/settings/sealed/readers.ts";
import type { Output } from "../output.ts";
import type { Opening } from "../project-context.ts";
import { openSettings } from "../settings/open.ts";

export async function openInlineSecrets(context: Opening): Promise<InlineSecrets> {
  const { provider, profile } = await openSettings("secret", context);
  if (provider instanceof InlineSecrets) return provider;
  throw new Failure(`the profile ${profile.name} has no inline secrets, so it has no readers`);
}

/** Says how many secrets were sealed again. Any that are left out make the command fail. */
export function resealedText({ resealed, left }: Resealed, out: Output): string {
  if (left.length > 0) {
    out.warn(`you cannot open ${left.join(", ")}; a reader who can must run ftl secret key reseal`);
    process.exitCode = 1;
  }
  return `${resealed.length} secret(s) sealed again`;
}

export function warnOutOfStep(secrets: InlineSecrets, out: Output): void {
  const unsealed = secrets.unsealed();
  if (unsealed.length > 0) {
    out.warn(
      `not sealed, so unusable and open to all who see secrets.json: ${unsealed.join(", ")}; set each again with ftl secret set`,
    );
  }
  const keys = outOfStep(secrets).filter((key) => !unsealed.includes(key));
  if (keys.length > 0)
    out.warn(`sealed to other readers than the profile's: ${keys.join(", ")}; run ftl secret key reseal`);
}
