import { join } from "node:path";
import * as v from "valibot";
import { readSource } from "../base/text-file.ts";
import { checkShape, keyFailure } from "./files/shape.ts";
import { parseToml } from "./files/toml.ts";
import { legacyFileName, realmName } from "./project-file.ts";

const pins = v.optional(
  v.record(
    realmName,
    v.looseObject({
      "git-repo": v.string(),
      "git-branch": v.optional(v.string()),
      "git-commit": v.optional(v.string()),
    }),
  ),
  {},
);

const legacyShape = v.looseObject({
  name: v.optional(v.string()),
  "module-dirs": v.optional(v.array(v.string())),
  realms: v.optional(v.looseObject({ egress: pins }), {}),
  "external-realms": pins,
});

/** The content of `.ftl-project/realms/<name>.json`. */
interface RealmPin {
  version: 1;
  name: string;
  git: { repo: string; branch: string | undefined; commit: string | undefined };
}

export interface LegacyProject {
  name: string | undefined;
  moduleRoots: string[] | undefined;
  realms: RealmPin[];
  /** The keys that have no place in the new files. */
  ignored: string[];
}

export function readLegacyProject(root: string): LegacyProject | undefined {
  const source = readSource(join(root, legacyFileName), legacyFileName);
  if (!source) return undefined;
  const legacy = checkShape(legacyShape, parseToml(source), source);
  const { name, "module-dirs": moduleRoots, realms: tables, "external-realms": external, ...others } = legacy;
  const { egress, ...otherTables } = tables;
  const ignored = [...Object.keys(others), ...Object.keys(otherTables).map((key) => `realms.${key}`)];
  const twice = Object.keys(external).find((realm) => Object.hasOwn(egress, realm));
  if (twice) throw keyFailure(source, ["external-realms", twice], "this realm is also under realms.egress");
  const realms = Object.entries({ ...egress, ...external }).map(([realm, pin]): RealmPin => {
    const { "git-repo": repo, "git-branch": branch, "git-commit": commit, ...rest } = pin;
    ignored.push(...Object.keys(rest).map((key) => `${key} of the realm ${realm}`));
    return { version: 1, name: realm, git: { repo, branch, commit } };
  });
  return { name, moduleRoots, realms, ignored };
}
