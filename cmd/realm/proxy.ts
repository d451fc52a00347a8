import { parseBind } from "../../internal/base/address.ts";
import { startProxy } from "../../internal/realm/bridge/proxy.ts";
import { upstreamHeaders } from "../../internal/realm/bridge/upstream-address.ts";
import { command } from "../command.ts";
import { stderrLog } from "../log-format.ts";
import { upstreamArgs } from "./upstream-args.ts";

export default command({
  description: "Serve as the ingress of an imported realm, and translate its calls",
  examples: ["ftl realm proxy ledger --upstream localhost:50051"],
  args: {
    dir: { type: "positional", optional: true, description: "Folder from ftl realm import, instead of this one" },
    bind: { type: "string", value: "HOST:PORT", default: "127.0.0.1:8893", description: "Where to listen" },
    token: { type: "list", value: "TOKEN", env: "FTL_REALM_TOKEN", description: "Tokens that callers may send" },
    ...upstreamArgs,
  },
  async run({ args, out }) {
    const stopped = Promise.withResolvers<void>();
    for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => stopped.resolve());
    const { stop, realm, url, upstream } = await startProxy({
      dir: args.dir ?? ".",
      bind: parseBind(args.bind, "--bind"),
      upstream: args.upstream,
      headers: upstreamHeaders(args.header),
      tokens: args.token?.filter((token) => token !== "") ?? [],
      log: stderrLog(out, "info"),
    });
    out.print(
      out.json
        ? JSON.stringify({ realm, ingress: url, upstream })
        : `Serving the realm ${realm} at ${url}, from ${upstream}`,
    );
    await stopped.promise;
    await stop();
  },
});
