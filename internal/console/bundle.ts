import { join } from "node:path";

/** Writes the console's script and style sheet into `outdir`, beside the files of `static/`. Runs at build time. */
export async function bundleConsole(outdir: string): Promise<void> {
  await Bun.build({
    entrypoints: [join(import.meta.dir, "ui/main.tsx")],
    outdir,
    naming: "console.[ext]",
    target: "browser",
    minify: true,
    jsx: { runtime: "automatic", development: false },
    define: { "process.env.NODE_ENV": '"production"' },
  });
}
