import { fail, Mismatch } from "./mismatch.ts";

const rfc3339 =
  /^(\d{4})-(\d\d)-(\d\d)T(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:Z|[+-](?:[01]\d|2[0-3]):[0-5]\d)$/i;

/** The slow half of the check for an Int held as a number. */
export function toSafeInt(value: unknown): number {
  if (typeof value !== "bigint" && !Number.isInteger(value)) fail("Int", value);
  if (Number.isSafeInteger(Number(value))) return Number(value);
  throw outOfRange(`expected Int between ${Number.MIN_SAFE_INTEGER} and ${Number.MAX_SAFE_INTEGER}`);
}

export function toBigInt(value: unknown): bigint {
  if (Number.isSafeInteger(value)) return BigInt(value as number);
  if (typeof value === "bigint" && BigInt.asIntN(64, value) === value) return value;
  if (typeof value !== "bigint" && !Number.isInteger(value)) fail("Int", value);
  throw outOfRange("expected Int of at most 64 bits, in plain digits");
}

export function writeBigInt(value: unknown): unknown {
  return exactNumber(toBigInt(value));
}

/** What `JSON.stringify` writes as exactly these digits. */
export function exactNumber(value: bigint): unknown {
  const number = Number(value);
  if (Number.isSafeInteger(number)) return number;
  return (JSON as JSON & { rawJSON(text: string): unknown }).rawJSON(String(value));
}

/** The slow half of reading a Float: a long integer arrives as a bigint. */
export function toFloat(value: unknown): number {
  return typeof value === "bigint" && Number.isFinite(Number(value)) ? Number(value) : fail("Float", value);
}

export function readBytes(value: unknown): Uint8Array {
  return (typeof value === "string" && decodeBase64(value)) || fail("Bytes as base64", value);
}

export function writeBytes(value: unknown): string {
  return value instanceof Uint8Array ? value.toBase64() : fail("Bytes as a Uint8Array", value);
}

export function readTime(value: unknown): Date {
  const match = typeof value === "string" ? rfc3339.exec(value) : null;
  if (match && Number(match[3]) <= daysInMonth(Number(match[1]), Number(match[2]))) {
    const date = new Date(match[0].toUpperCase());
    if (hasFourDigitYear(date)) return date;
  }
  return fail("Time in RFC 3339, such as 2030-01-31T12:00:00Z", value);
}

export function writeTime(value: unknown): string {
  if (!(value instanceof Date) || Number.isNaN(value.getTime())) fail("Time as a Date", value);
  return hasFourDigitYear(value) ? value.toISOString() : fail("Time in the years 0 to 9999", value.toISOString());
}

export function readUnit(value: unknown): undefined {
  if (value !== undefined && (typeof value !== "object" || Array.isArray(value))) fail("Unit, written {}", value);
}

/** The integer that a JSON key spells, or the key itself, which then fails as no Int. */
export function integerKey(key: string): unknown {
  if (!/^(?:0|-?[1-9]\d{0,19})$/.test(key)) return key;
  return Number.isSafeInteger(Number(key)) ? Number(key) : BigInt(key);
}

// The number is not shown, since it may already have been rounded.
function outOfRange(expected: string): Mismatch {
  return new Mismatch(`${expected}, got a number out of range`);
}

function decodeBase64(text: string): Uint8Array | undefined {
  try {
    const bytes = Uint8Array.fromBase64(text, { lastChunkHandling: "strict" });
    // Even the strict decoder skips white space.
    return Math.ceil(bytes.length / 3) * 4 === text.length ? bytes : undefined;
  } catch {
    return undefined;
  }
}

function daysInMonth(year: number, month: number): number {
  if (month === 2) return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28;
  return [4, 6, 9, 11].includes(month) ? 30 : 31;
}

function hasFourDigitYear(date: Date): boolean {
  const year = date.getUTCFullYear();
  return year >= 0 && year <= 9999;
}
