/** `list_all-pets` as `ListAllPets`. */
export function bridgedTypeName(text: string): string {
  const words = text.slice(0, 100).match(/[\p{L}\p{Nd}]+/gu) ?? [];
  const name = words.map((word) => word.replace(/^./u, (first) => first.toUpperCase())).join("");
  return /^\p{L}/u.test(name) ? name : `_${name}`;
}

/** `GetURL` as `getURL`, and `HTTPServer` as `httpServer`. */
export function camelCase(text: string): string {
  return bridgedTypeName(text).replace(/^\p{Lu}+(?=\p{Lu}\p{Ll})|^\p{Lu}+/u, (start) => start.toLowerCase());
}

/** Hands out names that differ from each other. */
export class Names {
  readonly #taken: Set<string>;

  constructor(reserved: readonly string[] = []) {
    this.#taken = new Set(reserved);
  }

  /** The first choice that is free, or else the last with a number. */
  take(...choices: [string, ...string[]]): string {
    let name = choices.find((choice) => !this.#taken.has(choice));
    for (let number = 2; name === undefined || this.#taken.has(name); number++) name = `${choices.at(-1)}${number}`;
    this.#taken.add(name);
    return name;
  }
}
