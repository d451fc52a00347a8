import { closeSync, fsyncSync, openSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { PGlite } from "@electric-sql/pglite";
import { assetDir, assetSources } from "../../base/assets.ts";
import { messageOf } from "../../base/failure.ts";
import type { FromEngine, ToEngine } from "./engine.ts";

// The process that runs one PGlite: `ftl __database DIR durable|scratch`.

const [dataDir, mode] = process.argv.slice(3);
const assets = assetDir("pglite");
const send = (message: FromEngine): unknown => process.send?.(message);
/** Why PostgreSQL did not start, which PGlite's own error does not say. */
let lastWords = "";

try {
  const pg = await open();
  await addExtensions(pg);
  process.on("message", (message: ToEngine) => {
    if (message === "stop") void pg.close().finally(() => process.exit(0));
    else void answer(pg, message);
  });
  send("ready");
} catch (error) {
  process.stderr.write(lastWords || messageOf(error));
  process.exit(1);
}

async function open(): Promise<PGlite> {
  const durable = mode === "durable";
  const settings = ["shared_buffers=32MB", "wal_sync_method=fsync", "min_wal_size=32MB"];
  const pg = await PGlite.create({
    dataDir,
    pgliteWasmModule: await WebAssembly.compile(readFileSync(join(assets, "pglite.wasm"))),
    // Never run, but without one PGlite would look for its file.
    initdbWasmModule: new WebAssembly.Module(Buffer.from("\0asm\x01\0\0\0")),
    fsBundle: new Blob([readFileSync(join(assets, "pglite.data"))]),
    startParams: [
      ...PGlite.defaultStartParams.filter((flag) => !durable || flag !== "-F"),
      ...settings.flatMap((setting) => ["-c", setting]),
    ],
    onStderr(line) {
      if (/\b(FATAL|PANIC):/.test(line)) lastWords = line;
      return false;
    },
  });
  if (durable) passOnSyncs(pg);
  endOnTraps(pg);
  return pg;
}

/** PGlite would swallow these, and then answer no query again. */
function endOnTraps({ Module }: PGlite): void {
  const runOnce = Module._PostgresMainLoopOnce;
  Module._PostgresMainLoopOnce = () => {
    try {
      runOnce();
    } catch (error) {
      if (!(error instanceof RangeError || error instanceof WebAssembly.RuntimeError)) throw error;
      process.stderr.write(`a query crashed it: ${error.message}`);
      process.exit(1);
    }
  };
}

/** PGlite's file system ignores `fsync` unless it is given this hook. */
function passOnSyncs(pg: PGlite): void {
  interface Stream {
    nfd?: number;
    node: unknown;
  }
  const files: { stream_ops: { fsync?(stream: Stream): number }; realPath(node: unknown): string } = Reflect.get(
    pg.Module,
    "NODEFS",
  );
  files.stream_ops.fsync = ({ nfd, node }) => {
    const descriptor = nfd ?? openSync(files.realPath(node), "r");
    fsyncSync(descriptor);
    if (nfd === undefined) closeSync(descriptor);
    return 0;
  };
}

/** Only their files: PGlite's own option would compile every one of them at each start. */
async function addExtensions(pg: PGlite): Promise<void> {
  for (const name of readdirSync(assets).filter(
    (name) => name.endsWith(".gz") && assetSources.pglite.files.test(`/${name}`),
  )) {
    for (const [path, file] of await new Bun.Archive(readFileSync(join(assets, name))).files())
      pg.copyToFS(join(PGlite.paths.PG_ROOT, path), await file.bytes());
  }
}

async function answer(pg: PGlite, messages: Uint8Array): Promise<void> {
  const chunks: Uint8Array[] = [];
  await pg.execProtocolRawStream(messages, { syncToFs: false, onRawData: (bytes) => chunks.push(bytes.slice()) });
  send(Buffer.concat(chunks));
}
