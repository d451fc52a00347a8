import { apiChanges } from "../../internal/realm/api-changes.ts";
import { importRealm } from "../../internal/realm/bridge/import.ts";
import { upstreamHeaders } from "../../internal/realm/bridge/upstream-address.ts";
import { declsOf } from "../../schema/model.ts";
import { command } from "../command.ts";
import { UsageError } from "../flags.ts";
import { printable } from "../output.ts";
import { changeLines } from "./change-lines.ts";
import { upstreamArgs } from "./upstream-args.ts";

export default command({
  description: "Describe a gRPC or HTTP service as a realm, in a folder that is ready to commit",
  examples: [
    "ftl realm import ledger --grpc localhost:50051",
    "ftl realm import ledger --proto protos/*.proto",
    "ftl realm import pets --openapi openapi.yaml",
  ],
  args: {
    name: { type: "positional", description: "Name for the realm" },
    files: { type: "rest", description: "More files for --proto" },
    grpc: { type: "string", value: "ADDRESS", description: "Ask this gRPC server, by reflection" },
    proto: { type: "list", whole: true, value: "FILE", description: "Read these .proto files" },
    protoPath: { type: "list", whole: true, value: "DIR", description: "Where their imports start" },
    openapi: { type: "string", value: "FILE", description: "Read this OpenAPI 3.0 or 3.1 document" },
    out: { type: "string", value: "DIR", description: "Folder to write, instead of NAME" },
    ...upstreamArgs,
  },
  async run({ args, out }) {
    const { name, grpc, protoPath, openapi, upstream } = args;
    if (args.files.length > 0 && !args.proto)
      throw new UsageError(`unexpected ${args.files[0]}`, "name files after --proto or --openapi");
    const dir = args.out ?? name;
    const source = { grpc, proto: args.proto && [...args.proto, ...args.files], protoPath, openapi };
    const { before, after, unmapped } = await importRealm({
      realm: name,
      dir,
      source,
      upstream,
      headers: upstreamHeaders(args.header),
    });

    const verbs = after.modules.flatMap((module) =>
      declsOf(module, "verb").map((verb) => `${module.name}.${verb.name}`),
    );
    const changes = before ? apiChanges(before, after, []) : [];
    out.result({ name, dir, verbs, changes, unmapped }, () =>
      [
        `${name}: ${verbs.length} ${verbs.length === 1 ? "verb" : "verbs"} in ${dir}${before && changes.length === 0 ? ", unchanged" : ""}`,
        ...(before ? changeLines(changes) : verbs.map((verb) => `  ${verb}`)),
        ...(unmapped.length > 0
          ? ["Not mapped:", ...unmapped.map(({ what, why }) => printable(`  ${what}: ${why}`))]
          : []),
      ].join("\n"),
    );
  },
});
