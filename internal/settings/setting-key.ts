import { isModuleName, isResourceName, quote } from "../../schema/names.ts";
import { Failure } from "../base/failure.ts";

export const settingKinds = ["config", "secret"] as const;
export type SettingKind = (typeof settingKinds)[number];

export const keyRule = "write NAME or MODULE.NAME, where each has letters, digits, _ and -, and starts with a letter";

/** A key is `name` for every module, or `module.name` for one. */
export function splitKey(key: string): { module: string | undefined; name: string } {
  const dot = key.indexOf(".");
  return { module: dot < 0 ? undefined : key.slice(0, dot), name: key.slice(dot + 1) };
}

export function isKey(key: string): boolean {
  const { module, name } = splitKey(key);
  return isResourceName(name) && (module === undefined || isModuleName(module));
}

export function checkKey(key: string): void {
  if (isKey(key)) return;
  // What follows an = may be a secret that was typed in the wrong place.
  throw new Failure(`${quote(key.replace(/=.*/s, "=…"))} cannot name a value`, keyRule);
}

/** The keys that can give `key` its value, the strongest first. */
export function lookupOrder(key: string): string[] {
  const { module, name } = splitKey(key);
  return module === undefined ? [key] : [key, name];
}

/** The config value that holds another realm's address, or the secret that holds our token for it. */
export function realmKey(kind: SettingKind, realm: string): string {
  return `${realm}-realm-${kind === "config" ? "endpoint" : "token"}`;
}

export function setCommand(kind: SettingKind, key: string): string {
  return `ftl ${kind} set ${key}${kind === "config" ? " VALUE" : ""}`;
}

/** A stored value is text, or JSON that stands for its own text. */
export function valueText(value: unknown): string {
  return typeof value === "string" ? value : JSON.stringify(value);
}
