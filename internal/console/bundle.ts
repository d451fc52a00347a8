import { join } from "node:path";

/** Writes the console's scripts and style sheet into `outdir`, beside the files of `static/`. Runs at build time. */
export async function bundleConsole(outdir: string): Promise<void> {
  await Bun.build({
    entrypoints: ["ui/main.tsx", "ui/layout-worker.ts"].map((file) => join(import.meta.dir, file)),
    outdir,
    target: "browser",
    minify: true,
    jsx: { runtime: "automatic", development: false },
    define: { "process.env.NODE_ENV": '"production"' },
  });
}
