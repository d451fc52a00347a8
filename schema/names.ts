/** Names that `ftl/<name>` imports already mean something by. */
export const reservedModuleNames: readonly string[] = ["builtin", "ftl", "testing"];

/** A module's name is also a folder, an import path and part of a URL, so it keeps to ASCII. */
export function isModuleName(name: string): boolean {
  return isRealmName(name) && !reservedModuleNames.includes(name);
}

export function isRealmName(name: string): boolean {
  return /^[A-Za-z_][\w-]{0,127}$/.test(name);
}

export function isIdentifier(name: string): boolean {
  return /^[\p{ID_Start}_$][\p{ID_Continue}$]*$/u.test(name);
}

/** What a string can name: a topic, subscription, FSM, config value or secret. */
export function isResourceName(name: string): boolean {
  return /^[\p{ID_Start}_$][\p{ID_Continue}$-]*$/u.test(name);
}

/** A JSON string that is also safe on a terminal. */
export function quote(text: string): string {
  return escapeControls(JSON.stringify(text));
}

export function escapeControls(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029]/gu, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`);
}
