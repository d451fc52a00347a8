const units = [
  ["day", 86_400_000],
  ["hour", 3_600_000],
  ["minute", 60_000],
  ["second", 1000],
] as const;
const relative = new Intl.RelativeTimeFormat("en");

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

export function clockTime(ms: number): string {
  const time = new Date(ms);
  return `${time.toTimeString().slice(0, 8)}.${String(time.getMilliseconds()).padStart(3, "0")}`;
}

export function fromNow(ms: number): string {
  const ahead = ms - Date.now();
  const [unit, size] = units.find(([, size]) => Math.abs(ahead) >= size) ?? [];
  return unit && size ? relative.format(Math.round(ahead / size), unit) : "just now";
}

/** Shows control characters and those that reorder text as escapes, so that what is seen is what was written. */
export function visible(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]|[\u202a-\u202e\u2066-\u2069]/gu, (char) => {
    const code = char.charCodeAt(0).toString(16);
    return code.length > 2 ? `\\u${code}` : `\\x${code.padStart(2, "0")}`;
  });
}
