import { declsOf } from "../../../schema/model.ts";
import { didYouMean } from "../../../schema/suggest.ts";
import type { SettingKind } from "../../settings/setting-key.ts";
import type { Modules } from "./modules.ts";
import type { Session } from "./session.ts";

interface NewValue {
  kind: SettingKind;
  /** A key, or what `config()` or `secret()` returned. */
  setting: object | string;
  value: unknown;
}

/** Lays a value over the profile's, for one context. A key with no module sets it wherever that name is declared. */
export function setSetting(modules: Modules, session: Session, { kind, setting, value }: NewValue): void {
  const given = typeof setting === "string" ? { kind, key: setting } : modules.bindings.settings.get(setting);
  if (given?.kind !== kind) throw new Error(`pass what ${kind}() returned, or a key such as "orders.name"`);
  const declared = modules.runners.flatMap(({ name: module, host }) =>
    declsOf(host.module, kind).map(({ name, type }) => ({ module, host, name, type, key: `${module}.${name}` })),
  );
  const matches = declared.filter(({ key, name }) => given.key === key || given.key === name);
  if (matches.length === 0) {
    const hint = didYouMean(
      given.key,
      declared.map(({ key }) => key),
    );
    throw new Error(`no module declares the ${kind} ${given.key}${hint ? `; ${hint}` : ""}`);
  }
  for (const { module, host, name, type, key } of matches) {
    const json = host.codecs.for(type).stringify(value, key);
    const values = structuredClone(host.settings());
    const texts = kind === "secret" ? [values.secrets] : [values.config, ...Object.values(values.agents ?? {})];
    for (const byName of texts) byName[name] = json;
    if (kind === "secret") modules.secrets.hide([json]);
    session.settings.set(module, values);
  }
}
