import { UsageError } from "../flags.ts";

export function countFlag(flag: string, text: string, most: number): number {
  if (/^[1-9]\d*$/.test(text) && Number(text) <= most) return Number(text);
  throw new UsageError(`${flag} is "${text}", and must be a number from 1 to ${most}`);
}
