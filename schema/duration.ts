const unitMs = { d: 86_400_000, h: 3_600_000, m: 60_000, s: 1000, ms: 1 };

/** Milliseconds for text such as `500ms`, `2hr` or `1h30m`. */
export function parseDuration(text: string): number | undefined {
  let total = 0;
  let end = 0;
  for (const [part, amount, unit] of text.matchAll(/(\d+(?:\.\d+)?)(ms|hr|[dhms])/gy)) {
    total += Number(amount) * unitMs[unit === "hr" ? "h" : (unit as keyof typeof unitMs)];
    end += part.length;
  }
  const ms = Math.round(total);
  return end > 0 && end === text.length && Number.isSafeInteger(ms) ? ms : undefined;
}

export function formatDuration(ms: number): string {
  let rest = Math.round(ms);
  let text = "";
  for (const [unit, size] of Object.entries(unitMs)) {
    if (rest < size) continue;
    text += `${Math.floor(rest / size)}${unit}`;
    rest %= size;
  }
  return text || "0s";
}
