import { isatty } from "node:tty";
import type { Output } from "../output.ts";

export type Paint = Pick<Output, "style">;

/** `Output` colours by what stderr is, but a result may be piped while stderr is a terminal. */
export function stdoutStyle(out: Output): Paint {
  return isatty(1) ? out : { style: (_style, text) => text };
}
