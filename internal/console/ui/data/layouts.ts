import { createContext, use, useEffect, useMemo, useState } from "react";
import type { Graph, layOut } from "./graph-layout.ts";

export type Laid = ReturnType<typeof layOut>;

const maxRemembered = 16;

/** Layouts by the JSON of their graphs, so that a page seen before, or a deploy that moves nothing, draws at once. */
export const LayoutsContext = createContext<Map<string, Laid> | undefined>(undefined);

/** Works in the background, because a dense graph takes seconds. Until it has finished, the last layout stays. */
export function useLayout(graph: Graph): Laid | undefined {
  const known = use(LayoutsContext);
  const key = useMemo(() => JSON.stringify(graph), [graph]);
  const [last, setLast] = useState<Laid | Error | undefined>(known?.get(key));
  useEffect(() => {
    if (known?.has(key)) return setLast(known.get(key));
    const worker = new Worker(workerAddress());
    worker.onmessage = ({ data }: MessageEvent<Laid>) => {
      if (known && known.size >= maxRemembered) known.clear();
      known?.set(key, data);
      setLast(data);
      worker.terminate();
    };
    worker.onerror = ({ message }) => setLast(new Error(`the graph cannot be laid out: ${message ?? "no answer"}`));
    worker.postMessage(JSON.parse(key));
    return () => worker.terminate();
  }, [known, key]);
  if (last instanceof Error) throw last;
  return last;
}

interface TrustedTypes {
  createPolicy(name: string, rules: { createScriptURL(): string }): { createScriptURL(url: string): string };
}

/** The page's security policy takes a script's address only from a named policy, in browsers that have them. */
function workerAddress(): string {
  const address = "layout-worker.js";
  const { trustedTypes } = globalThis as { trustedTypes?: TrustedTypes };
  return trustedTypes?.createPolicy("layout", { createScriptURL: () => address }).createScriptURL(address) ?? address;
}
