import { useEffect } from "react";
import { href } from "../data/place.ts";
import { sections } from "./sections.ts";

export function useShortcuts(setSearching: (open: boolean) => void): void {
  useEffect(() => {
    let going = false;
    const onKey = (event: KeyboardEvent): void => {
      const { key, target, ctrlKey, metaKey, altKey } = event;
      const section = going && sections.find((one) => one.key === key);
      going = false;
      if (key === "k" && (ctrlKey || metaKey)) {
        setSearching(true);
      } else if (ctrlKey || metaKey || altKey) {
        return;
      } else if (target instanceof HTMLElement && target.matches("input, textarea, select")) {
        if (key === "Escape" && !target.closest("dialog")) target.blur();
        return;
      } else if (section) {
        location.hash = href([section.path]);
      } else if (key === "g") {
        going = true;
      } else if (key === "j" || key === "k") {
        moveFocus(key === "j" ? 1 : -1);
      } else if (key === "/" || key === "?") {
        const filter = key === "/" && document.querySelector<HTMLElement>("[data-filter]");
        if (filter) filter.focus();
        else setSearching(true);
      } else {
        return;
      }
      event.preventDefault();
    };
    addEventListener("keydown", onKey);
    return () => removeEventListener("keydown", onKey);
  }, [setSearching]);
}

function moveFocus(step: number): void {
  const rows = [...document.querySelectorAll<HTMLElement>("[data-row]")];
  const at = rows.findIndex((row) => row.contains(document.activeElement));
  rows[Math.max(0, at + step)]?.focus();
}
