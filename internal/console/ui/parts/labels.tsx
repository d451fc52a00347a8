import { href } from "../data/place.ts";
import { fromNow, visible } from "../data/wording.ts";

const tones = {
  good: /^(ok|[23]\d\d|serving|active|succeeded|completed|set|idle)$/,
  busy: /^(running|pending|starting|scheduled|suspended|building)$/,
  warn: /^(4\d\d|retrying|catching|caught|no subscriber|not deployed)$/,
  bad: /^(5\d\d|failed|failing|missing)$/,
};

export function Status({ of, failed }: { of: string; failed?: boolean }) {
  const tone = Object.entries(tones).find(([, words]) => words.test(of))?.[0] ?? (failed ? "bad" : "");
  return <span className={`status ${tone}`}>{of}</span>;
}

/** A kind of span or declaration, in its colour. */
export function Kind({ of, text = of }: { of: string; text?: string }) {
  return <span className={`kind kind-${of}`}>{text}</span>;
}

export function When({ at }: { at: string | number | undefined }) {
  if (at === undefined || at === "") return <span className="dim">–</span>;
  const time = new Date(at);
  return (
    <time dateTime={time.toISOString()} title={time.toLocaleString()}>
      {fromNow(time.getTime())}
    </time>
  );
}

export function ErrorText({ children }: { children: string | undefined }) {
  return (
    children && (
      <span className="error-text" title={children}>
        {visible(children)}
      </span>
    )
  );
}

export function TraceLink({ id }: { id: string }) {
  return (
    <a className="link mono" href={href(["traces", id])}>
      {id.slice(-8)}
    </a>
  );
}
