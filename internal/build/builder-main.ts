import { Failure, messageOf } from "../base/failure.ts";
import type { ModuleSource } from "../project/module-source.ts";
import { Builder } from "./builder.ts";
import type { BuildReply, BuildRequest } from "./builder-protocol.ts";
import type { GoodModule } from "./result.ts";

/** Answers a node's requests, which come one at a time, and between them gets the checker ready for the first save. */
function serve(root: string, realm: string): void {
  const builder = new Builder({ root, realm });
  let sources: ModuleSource[] = [];
  let sent = new Set<GoodModule>();
  let requests = 0;

  async function build(request: BuildRequest): Promise<BuildReply> {
    sources = request.sources ?? sources;
    const result = await builder.build(sources, { changed: request.changed });
    const rebuilt = [...result.checked, ...result.repacked];
    const folders = builder.inputFolders(request.sources ? sources.map(({ name }) => name) : rebuilt);
    const modules = result.modules.map((module) => (sent.has(module) ? module.name : module));
    sent = new Set(result.modules);
    return { result: { ...result, modules }, folders };
  }

  process.on("message", async (request: BuildRequest) => {
    const turn = ++requests;
    process.send?.(await build(request).catch(failureReply));
    while (turn === requests && (await builder.warmUp().catch(() => false))) await Bun.sleep(0);
  });
  process.on("disconnect", () => process.exit(0));
  // Ctrl-C reaches the whole process group, and the node decides when building stops.
  process.on("SIGINT", () => {});
}

function failureReply(error: unknown): BuildReply {
  if (error instanceof Failure) return { failure: { message: error.message, hint: error.hint } };
  return { failure: { message: `the build failed: ${messageOf(error)}`, hint: undefined } };
}

const [root = "", realm = ""] = process.argv.slice(3);
serve(root, realm);
