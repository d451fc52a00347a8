import { messageOf } from "../../base/failure.ts";

/** A shared file is loaded once for each module, under its path with this and the module's name added. */
export const copyMark = "?ftl=";

/** The frames of an error's stack that are not FTL's or Bun's. */
export function userFrames(error: unknown): string[] {
  const lines = error instanceof Error ? (error.stack ?? "").split("\n") : [];
  return lines
    .filter((line) => /^\s+at .*\/.*:\d+:\d+\)?$/.test(line) && !/[( ](node|internal):/.test(line))
    .filter((line) => !line.includes(import.meta.path))
    .map((line) => line.replace(/\?ftl=[\w-]+/, ""));
}

export function describe(error: unknown): string {
  return [error instanceof Error ? `${error.name}: ${error.message}` : messageOf(error), ...userFrames(error)].join(
    "\n",
  );
}

/** Makes the test runner show `frames` as the place of the error, and never FTL's own code. */
export function withFrames<E extends Error>(error: E, frames: string[]): E {
  error.stack = [`${error.name}: ${error.message}`, ...frames].join("\n");
  return error;
}
