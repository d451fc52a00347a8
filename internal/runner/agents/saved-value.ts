// A stored format, described in docs/agents.md: JSON, in which an object whose one key is a tag stands for a value
// that JSON lacks. A key of the user's that starts with `$` gets one more.

const maxDepth = 100;

class Unsavable extends Error {
  readonly path: string[] = [];
}

/** Throws an error that names the place, starting with `root`. */
export function toSaved(value: unknown, root: string): unknown {
  try {
    return save(value, []);
  } catch (error) {
    if (!(error instanceof Unsavable)) throw error;
    const allowed = "use plain data, Date, Map, Set, bigint or bytes";
    throw new Error(`${root}${error.path.join("")} cannot be saved: it ${error.message}; ${allowed}`);
  }
}

export function fromSaved(json: unknown): unknown {
  if (typeof json !== "object" || json === null) return json;
  if (Array.isArray(json)) return json.map(fromSaved);
  const members = Object.entries(json);
  const [tag, content] = members[0] ?? [];
  switch (tag) {
    case "$undefined":
      return undefined;
    case "$number":
      return Number(content);
    case "$bigint":
      return BigInt(content);
    case "$date":
      return new Date(content ?? Number.NaN);
    case "$bytes":
      return Uint8Array.fromBase64(content);
    case "$buffer":
      return Buffer.from(content, "base64");
    case "$arrayBuffer":
      return Uint8Array.fromBase64(content).buffer;
    case "$set":
      return new Set(fromSaved(content) as unknown[]);
    case "$map":
      return new Map(fromSaved(content) as [unknown, unknown][]);
    default:
      return Object.fromEntries(
        members.map(([key, member]) => [key[0] === "$" ? key.slice(1) : key, fromSaved(member)]),
      );
  }
}

function save(value: unknown, parents: object[]): unknown {
  switch (typeof value) {
    case "string":
    case "boolean":
      return value;
    case "number":
      if (Object.is(value, -0)) return { $number: "-0" };
      return Number.isFinite(value) ? value : { $number: String(value) };
    case "bigint":
      return { $bigint: String(value) };
    case "undefined":
      return { $undefined: true };
    case "object": {
      if (value === null) return null;
      if (parents.includes(value)) throw new Unsavable("contains itself");
      if (parents.push(value) > maxDepth) throw new Unsavable(`is nested more than ${maxDepth} deep`);
      const saved = saveObject(value, parents);
      parents.pop();
      return saved;
    }
    default:
      throw new Unsavable(`is a ${typeof value}`);
  }
}

function saveObject(value: object, parents: object[]): unknown {
  const member = (item: unknown, place: string | number): unknown => {
    try {
      return save(item, parents);
    } catch (error) {
      if (error instanceof Unsavable) error.path.unshift(typeof place === "number" ? `[${place}]` : `.${place}`);
      throw error;
    }
  };
  // By prototype: a subclass would come back without its methods.
  const prototype = Object.getPrototypeOf(value);
  // The rows of a query are a subclass that asks to be copied as a plain array.
  switch (prototype?.constructor?.[Symbol.species] === Array ? Array.prototype : prototype) {
    case null:
    case Object.prototype:
      return Object.fromEntries(
        Object.entries(value).map(([key, item]) => [key[0] === "$" ? `$${key}` : key, member(item, key)]),
      );
    case Array.prototype:
      return Array.from(value as unknown[], member);
    case Date.prototype:
      return { $date: (value as Date).toJSON() };
    case Set.prototype:
      return { $set: Array.from(value as Set<unknown>, member) };
    case Map.prototype:
      return { $map: Array.from(value as Map<unknown, unknown>, member) };
    case Uint8Array.prototype:
      return { $bytes: (value as Uint8Array).toBase64() };
    case Buffer.prototype:
      return { $buffer: (value as Buffer).toString("base64") };
    case ArrayBuffer.prototype:
      return { $arrayBuffer: new Uint8Array(value as ArrayBuffer).toBase64() };
    default:
      throw new Unsavable(`is an instance of ${prototype.constructor?.name || "a class"}`);
  }
}
