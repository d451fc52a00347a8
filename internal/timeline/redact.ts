const mask = "[redacted]";
const credentialWords =
  /passw(or)?d|passphrase|secret|token(?!iz)|api-?key|access-?key|private-?key|authorization|cookie|credential|session-?id|card-?number|signature/;
const shortWords = /(^|-)(pwd|pass|pin|otp|jwt|cvv|cvc|ssn|auth|bearer|session)$/;
const credentialValues =
  /\b(?:Bearer|Basic) [\w+/.~=-]{16,}|\beyJ[\w-]{8,}\.[\w-]{8,}\.[\w-]*|(?<=:\/\/[^\s/:@]{1,64}:)[^\s/@]{1,256}(?=@)/g;

const strictUtf8 = new TextDecoder("utf-8", { fatal: true });

/** Hides the cluster's secrets, and whatever its name or its look gives away as a credential. */
export class Redactor {
  readonly #hideSecrets: (text: string) => string;

  constructor(hideSecrets: (text: string) => string) {
    this.#hideSecrets = hideSecrets;
  }

  text(text: string): string {
    return this.#hideSecrets(text).replace(credentialValues, mask);
  }

  named(name: string, value: string): string {
    return isCredential(name) ? mask : this.text(value);
  }

  /** A path with its query. `route` tells which segments are variables, and their names. */
  url(target: string, route: string): string {
    const [path = "", ...query] = target.split("?");
    const names = route.split("/");
    const segments = path.split("/").map((segment, i) => {
      const pattern = names[i] ?? (names.at(-1)?.startsWith("{*") ? names.at(-1) : undefined);
      const name = /^\{\*?(.+)\}$/.exec(pattern ?? "")?.[1];
      return name !== undefined && isCredential(name) ? mask : segment;
    });
    const pairs = path.startsWith("/_auth/") ? mask : this.#pairs(query.join("?"));
    return this.text(segments.join("/")) + (query.length > 0 ? `?${pairs}` : "");
  }

  body(bytes: Uint8Array): string {
    try {
      return this.json(strictUtf8.decode(bytes));
    } catch {
      return `[${bytes.length} bytes, not text]`;
    }
  }

  /** Text that is probably JSON. Its numbers keep every digit. */
  json(text: string): string {
    try {
      return JSON.stringify(JSON.parse(text, this.#revive));
    } catch {
      // A form, or JSON that a client got wrong.
      const member = /(["']?)([\w-]{1,64})\1\s*:\s*("(?:[^"\\]|\\.)*"?|'[^']*'?|[^\s,{}[\]]+)/g;
      const part = /(; name="([^"]{1,64})"[^\n]*\n(?:[^\r\n]+\r?\n)*\r?\n)[^\r\n]*/g;
      return this.#pairs(text)
        .replace(part, (all, head: string, name: string) => (isCredential(name) ? head + mask : all))
        .replace(member, (all, quote: string, name: string) =>
          isCredential(name) ? `${quote}${name}${quote}:${mask}` : all,
        );
    }
  }

  readonly #revive = (name: string, value: unknown, context?: { source?: string }): unknown => {
    if (value === null || typeof value === "boolean") return value;
    const isCount = typeof value === "number" && /tokens$/i.test(name);
    if (isCredential(name) && !isCount) return mask;
    if (typeof value === "string") return this.text(value);
    if (typeof value === "number") {
      const digits = context?.source ?? String(value);
      return this.#hideSecrets(digits) === digits
        ? (JSON as JSON & { rawJSON(text: string): object }).rawJSON(digits)
        : mask;
    }
    if (typeof value !== "object" || Array.isArray(value)) return value;
    return Object.fromEntries(Object.entries(value).map(([key, member]) => [this.text(key), member]));
  };

  #pairs(text: string): string {
    const hidden = text.replace(/(?<=^|&)([^&=\s]{1,128})=([^&]*)/g, (pair, name: string, value: string) => {
      const [[plainName, plain] = [name, value]] = new URLSearchParams(pair);
      if (plainName === "@json") return `${name}=${this.json(plain)}`;
      return this.named(plainName, plain) === plain ? pair : `${name}=${mask}`;
    });
    return this.text(hidden);
  }
}

function isCredential(name: string): boolean {
  const words = name.replace(/(?<=[a-z])(?=[A-Z])|[_\s.]/g, "-").toLowerCase();
  return credentialWords.test(words) || shortWords.test(words);
}
