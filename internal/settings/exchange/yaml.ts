import { parseYAML } from "confbox/yaml";
import { Failure, messageOf } from "../../base/failure.ts";
import type { Source } from "../../project/files/text.ts";

export function parseYaml({ label, text }: Source): unknown {
  try {
    return parseYAML(quoteLossyScalars(text)) ?? {};
  } catch (error) {
    // The rest of the message quotes the file, as may the reason for an unknown tag or alias.
    const [, reason, line] = /^(.*?)(?: \((\d+):\d+\))?$/m.exec(messageOf(error)) ?? [];
    throw new Failure(`${label}${line ? `:${line}` : ""}: invalid YAML: ${reason?.replace(/ ["!].*/, "")}`);
  }
}
