import { Failure } from "../../internal/base/failure.ts";
import { decodeSource, readSource, type Source } from "../../internal/base/text-file.ts";
import { keyFailure } from "../../internal/project/files/shape.ts";
import { formatOf, formats, readValues } from "../../internal/settings/exchange/import.ts";
import type { SettingKind } from "../../internal/settings/setting-key.ts";
import { type Command, command } from "../command.ts";
import { UsageError } from "../flags.ts";
import { declaredFor, endpointProblem, projectModules, warnIfUnused } from "./declared.ts";
import { nouns, openSettings } from "./open.ts";

export default (kind: SettingKind): Command =>
  command({
    description: `Set many ${nouns[kind]}s from a JSON, TOML, YAML or .env file`,
    examples: [`ftl ${kind} import values.yaml`, `ftl ${kind} export | ftl ${kind} import --profile staging`],
    args: {
      file: { type: "positional", optional: true, description: "File to read, by default stdin" },
      format: {
        type: "string",
        value: formats.join("|"),
        choices: formats,
        description: "If the name does not show it",
      },
    },
    async run({ args, out }) {
      const settings = await openSettings(kind, { args, out });
      const { provider, profile, profiles } = settings;
      const source = await readInput(args.file);
      const declared = await declaredFor(settings);
      const { declarations, known } = declared;
      // A table whose name is also a setting's is that setting's value.
      const modules = new Set(projectModules(profiles.project?.root)).difference(known.all);
      const entries = readValues(source, args.format ?? formatOf(source), modules);
      const present = new Set([...(await provider.keys(known.all)), ...entries.map(({ key }) => key)]);
      const values = new Map<string, unknown>();
      for (const { key, value, path } of entries) {
        try {
          values.set(key, declarations.check(key, value, present));
        } catch (error) {
          throw error instanceof Failure ? keyFailure(source, path, error.message, error.hint) : error;
        }
      }
      if (values.size > 0) await out.progress("Importing", () => provider.update(values));
      for (const [key, value] of values) {
        warnIfUnused(settings, known, key, out);
        const problem = endpointProblem(settings, declared, key, value);
        if (problem) out.warn(problem);
      }
      const imported = { names: [...values.keys()], profile: profile.name };
      out.done(`Imported ${values.size} ${nouns[kind]}(s) into the ${settings.where}`, imported);
    },
  });

async function readInput(file = "-"): Promise<Source> {
  if (file === "-" && process.stdin.isTTY) throw new UsageError("name a file, or pipe one in");
  const source = file === "-" ? decodeSource(await Bun.stdin.bytes(), "stdin") : readSource(file, file);
  if (!source) throw new Failure(`${file} does not exist`);
  return source;
}
