import { Codecs } from "../../schema/codec/codecs.ts";
import { declsOf, type Setting } from "../../schema/model.ts";
import type { ModuleSchema } from "../artefact/manifest.ts";
import { indexOf } from "../artefact/types.ts";
import { Failure } from "../base/failure.ts";
import { parseExactJson } from "../project/files/json.ts";
import { lookupOrder, type SettingKind } from "./setting-key.ts";
import { typedJson } from "./typed-value.ts";

interface Declaration {
  /** `module.name`. */
  key: string;
  decl: Setting;
  codecs: Codecs;
}

/** The config or the secrets that modules declare. */
export class Declarations {
  readonly modules = new Set<string>();
  readonly all: Declaration[] = [];
  /** Keys that a config value must not take, unless one is declared under them too. */
  readonly #secretKeys = new Set<string>();

  constructor(schemas: ModuleSchema[], kind: SettingKind) {
    for (const schema of schemas) {
      const { module } = schema;
      const codecs = new Codecs(indexOf(schema));
      this.modules.add(module.name);
      this.all.push(...declsOf(module, kind).map((decl) => ({ key: `${module.name}.${decl.name}`, decl, codecs })));
      for (const { name } of kind === "config" ? declsOf(module, "secret") : []) {
        for (const key of lookupOrder(`${module.name}.${name}`)) this.#secretKeys.add(key);
      }
    }
  }

  /** Every key that would give a declaration its value. */
  #keys(): Set<string> {
    return new Set(this.all.flatMap(({ key }) => lookupOrder(key)));
  }

  /** Checks a value against each declaration that it would reach past the `present` keys, and gives what to store. */
  check(key: string, value: unknown, present: ReadonlySet<string>): unknown {
    if (this.#secretKeys.has(key) && !this.#keys().has(key)) {
      throw new Failure(
        `${key} is declared as a secret, and config is stored in plain text`,
        `use ftl secret set ${key}`,
      );
    }
    const reached = this.all.filter((own) => own.key === key || (own.decl.name === key && !present.has(own.key)));
    const [json, ...others] = new Set(reached.map((own) => checked(own, value)));
    if (json === undefined || others.length > 0) return value;
    const typed = parseExactJson(json);
    // A stored string is read again as text, so it keeps any quotes that it came with.
    return typeof typed === "string" && typeof value === "string" ? value : typed;
  }
}

function checked({ key, decl, codecs }: Declaration, value: unknown): string {
  try {
    return typedJson(value, decl, key, codecs);
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    throw new Failure(error.message, error.hint ?? "if the declaration has changed, run ftl build first");
  }
}
