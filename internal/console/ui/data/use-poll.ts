import { useCallback, useEffect, useEffectEvent, useState } from "react";

export interface Polled<T> {
  data: T | undefined;
  error: unknown;
  refresh(): void;
}

/**
 * Loads at once, again whenever `key` changes, and then after each pause while the page is in view. A request waits
 * for the one before it, so a slow browser or node only sees fewer of them.
 */
export function usePoll<T>(load: () => Promise<T>, key: unknown, pauseMs: number | "never" = 2000): Polled<T> {
  const [state, setState] = useState<{ data?: T; error?: unknown; key?: string }>({});
  const [round, setRound] = useState(0);
  const loadLatest = useEffectEvent(load);
  const keyText = JSON.stringify(key);

  // biome-ignore lint/correctness/useExhaustiveDependencies: a new round is what makes it load again
  useEffect(() => {
    let ended = false;
    let timer: number | undefined;
    const poll = async (first: boolean): Promise<void> => {
      try {
        if (first || !document.hidden) {
          const data = await loadLatest();
          if (!ended) setState({ data, key: keyText });
        }
      } catch (error) {
        if (!ended) setState((last) => ({ data: last.key === keyText ? last.data : undefined, error, key: keyText }));
      }
      if (!ended && pauseMs !== "never") timer = setTimeout(poll, pauseMs, false);
    };
    void poll(true);
    return () => {
      ended = true;
      clearTimeout(timer);
    };
  }, [keyText, pauseMs, round]);

  const refresh = useCallback(() => setRound((last) => last + 1), []);
  return { data: state.data, error: state.error, refresh };
}
