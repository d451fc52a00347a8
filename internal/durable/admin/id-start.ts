import { FtlError } from "../../../schema/errors.ts";

export const maxShownIds = 3;

/** Asks for a few characters, so that an empty shell variable or a stray one names nothing. */
export function isIdStart(text: string): boolean {
  return /^[\da-f-]{4,}$/.test(text);
}

export function severalIds(start: string, ids: string[]): FtlError {
  const shown = ids.slice(0, maxShownIds).join(", ");
  const more = ids.length > maxShownIds ? " and more" : "";
  return new FtlError("invalid_argument", `${start} is the start of several ids: ${shown}${more}`);
}
