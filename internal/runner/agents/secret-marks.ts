/** As in the log: a shorter one is found all over, and its gaps would give it away. */
const shortest = 4;

/**
 * Keeps secrets out of journalled text. Each is stored as a mark that names it, and is put back when the text is read.
 * The marks are a stored format.
 */
export class SecretMarks {
  readonly #seed: string;
  readonly #secrets: Record<string, string>;
  #known: [mark: string, text: string][] | undefined;

  /** `secrets` holds JSON texts by name. */
  constructor(seed: string, secrets: Record<string, string>) {
    this.#seed = seed;
    this.#secrets = secrets;
  }

  hide(text: string): string {
    const found = this.#marks().filter(([, secret]) => secret.length >= shortest && text.includes(secret));
    if (found.length === 0) return text;
    found.sort(([, a], [, b]) => b.length - a.length);
    const pattern = new RegExp(found.map(([, secret]) => RegExp.escape(secret)).join("|"), "g");
    return text.replace(pattern, (match) => found.find(([, secret]) => secret === match)?.[0] ?? "");
  }

  reveal(text: string): string {
    if (!text.includes("[secret ")) return text;
    const pattern = new RegExp(`${RegExp.escape(this.#opening())}[^\\]]*\\]`, "g");
    return text.replace(pattern, (match) => this.#marks().find(([mark]) => mark === match)?.[1] ?? "[redacted]");
  }

  /** It cannot be guessed, or a server could send a mark and have it turned into the secret. */
  #opening(): string {
    return `[secret ${Bun.CryptoHasher.hash("sha256", `${this.#seed}/secret`, "hex").slice(0, 16)} `;
  }

  #marks(): [string, string][] {
    this.#known ??= Object.entries(this.#secrets).flatMap(([name, json]) => {
      const opening = this.#opening();
      return leavesOf(JSON.parse(json), encodeURIComponent(name)).flatMap(([path, text]) =>
        Object.entries(spellingsOf(text)).map(([how, spelt]): [string, string] => [`${opening}${path} ${how}]`, spelt]),
      );
    });
    return this.#known;
  }
}

function leavesOf(value: unknown, path: string): [path: string, text: string][] {
  if (typeof value === "string" || typeof value === "number") return [[path, String(value)]];
  return Object.entries(value ?? {}).flatMap(([key, inner]) =>
    leavesOf(inner, `${path}/${encodeURIComponent(key.toWellFormed())}`),
  );
}

function spellingsOf(text: string): Record<string, string> {
  return {
    plain: text,
    component: encodeURIComponent(text.toWellFormed()),
    form: String(new URLSearchParams({ "": text })).slice(1),
    // What becomes of one that is joined to a URL unescaped.
    query: new URL(`http://host/?${text}`).search.slice(1),
  };
}
