import { useMemo, useSyncExternalStore } from "react";
import type { Ref } from "../../../../schema/model.ts";

type Query = Record<string, string | undefined>;

/** Where the user is. All of it is in the address, after the `#`, so that any view can be linked to. */
export interface Place {
  section: string;
  parts: string[];
  query: Query;
}

export function href(path: string[], query: Query = {}): string {
  const pairs = Object.entries(query).flatMap(([name, value]) => (value ? [[name, value]] : []));
  const text = path.map((part) => encodeURIComponent(part.toWellFormed())).join("/");
  return `#/${text}${pairs.length > 0 ? `?${new URLSearchParams(pairs)}` : ""}`;
}

export function declHref({ module, name, realm }: Ref): string {
  return href(["modules", realm === undefined ? module : `${module}@${realm}`, name.replace(/\..*/s, "")]);
}

/** Changes the query without adding to the browser's history. */
export function setQuery({ section, parts, query }: Place, change: Query): void {
  history.replaceState(null, "", href([section, ...parts], { ...query, ...change }));
  dispatchEvent(new HashChangeEvent("hashchange"));
}

export function usePlace(): Place {
  const hash = useSyncExternalStore(onHashChange, () => location.hash);
  return useMemo(() => {
    const [, path = "", query = ""] = /^#?\/?([^?]*)\??(.*)$/s.exec(hash) ?? [];
    const [section = "", ...parts] = path.split("/").map(decoded);
    return { section, parts, query: Object.fromEntries(new URLSearchParams(query)) };
  }, [hash]);
}

function onHashChange(listener: () => void): () => void {
  addEventListener("hashchange", listener);
  return () => removeEventListener("hashchange", listener);
}

function decoded(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    return part;
  }
}
