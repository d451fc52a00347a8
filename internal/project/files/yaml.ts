import { parseYAML } from "confbox/yaml";
import { escapeControls } from "../../../schema/names.ts";
import { Failure, messageOf } from "../../base/failure.ts";
import { oddSpaceHint, type Source } from "../../base/text-file.ts";

export function parseYaml(source: Source): unknown {
  try {
    return parseYAML(source.text);
  } catch (error) {
    // The rest of the message quotes the file, which may hold a secret, as may the reason for an unknown tag or alias.
    const [, reason = "", line = "1"] = /^(.*?)(?: \((\d+):\d+\))?$/m.exec(messageOf(error)) ?? [];
    const problem = `invalid YAML: ${escapeControls(reason.replace(/ ["!].*/, ""))}`;
    throw new Failure(`${source.label}:${line}: ${problem}`, oddSpaceHint(source, Number(line)));
  }
}
