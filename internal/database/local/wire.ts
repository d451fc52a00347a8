// As much of PostgreSQL's protocol as it takes to pass it on. A message is a letter, a length and a body.

export function message(type: string, ...parts: (string | Uint8Array)[]): Buffer {
  const bytes = Buffer.concat([Buffer.from(`${type}\0\0\0\0`), ...parts.map((part) => Buffer.from(part))]);
  bytes.writeInt32BE(bytes.length - 1, 1);
  return bytes;
}

export function typeOf(bytes: Buffer): string {
  return String.fromCharCode(bytes[0] ?? 0);
}

/** The strings of a body that holds nothing else. */
export function stringsOf(bytes: Buffer, from = 5): string[] {
  return bytes.toString("utf8", from).split("\0");
}

/** The whole messages at the start of `bytes`, and how many bytes the next one needs before it can be read. */
export function split(bytes: Buffer): { messages: Buffer[]; rest: Buffer; needed: number } {
  const messages: Buffer[] = [];
  for (let at = 0; ; ) {
    const needed = bytes.length - at < 5 ? 5 : 1 + Math.max(4, bytes.readInt32BE(at + 1));
    if (bytes.length - at < needed) return { messages, rest: bytes.subarray(at), needed };
    messages.push(bytes.subarray(at, at + needed));
    at += needed;
  }
}

export function fatalError(code: string, text: string): Buffer {
  return message("E", `SFATAL\0VFATAL\0C${code}\0M${text}\0\0`);
}

/** Where the name of a prepared statement starts in a client's message, if it names one. */
export function statementNameAt(bytes: Buffer): number | undefined {
  const type = typeOf(bytes);
  const ofStatement = (type === "D" || type === "C") && bytes[5] === "S".charCodeAt(0);
  const at = type === "P" ? 5 : type === "B" ? bytes.indexOf(0, 5) + 1 : ofStatement ? 6 : undefined;
  return at === undefined || bytes[at] === 0 ? undefined : at;
}
