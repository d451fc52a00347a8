import { isAbsolute, join, relative } from "node:path";
import type { Realm } from "../../../schema/model.ts";
import { isRealmName, quote } from "../../../schema/names.ts";
import { Failure } from "../../base/failure.ts";
import { parsePublicSchema } from "../format/read.ts";
import { printPublicSchema } from "../format/write.ts";
import { publicPart } from "../public-schema.ts";
import { type BridgeSource, bridgeVersion, type Mapping, type Unmapped } from "./bridge.ts";
import { bridgeToReplace, readBridgedApi, writeBridge } from "./folder.ts";
import { upstreamUrl } from "./upstream-address.ts";

interface ImportOptions {
  realm: string;
  dir: string;
  /** With none, it is the one that was imported last. */
  source: BridgeSource;
  upstream: string | undefined;
  /** Sent with reflection requests. */
  headers: Headers;
}

interface Imported {
  before: Realm | undefined;
  after: Realm;
  unmapped: Unmapped[];
}

/** Writes the folder of a realm that stands for a foreign API. Nothing is written unless all of it can be. */
export async function importRealm(options: ImportOptions): Promise<Imported> {
  const { realm, dir } = options;
  if (!isRealmName(realm)) throw new Failure(`${quote(realm)} cannot name a realm`, "use letters, digits, _ and -");
  const given = [options.source.grpc, options.source.proto, options.source.openapi].filter(
    (each) => each !== undefined,
  );
  const old = bridgeToReplace(dir, realm);
  if (given.length > 1 || (given.length === 0 && !old)) throw new Failure("give one of --grpc, --proto and --openapi");
  const source =
    old && given.length === 0
      ? withPaths(old.source, (path) => (isAbsolute(path) ? path : join(dir, path)))
      : options.source;

  const { modules, unmapped, wiring } = await mapSource(source, options.headers);
  const api = publicPart(realm, modules);
  if (api.modules.length === 0) {
    const reasons = unmapped.map(({ what, why }) => `${what}: ${why}`).join("; ");
    throw new Failure("this API has nothing that can become a verb", reasons || undefined);
  }
  const text = printPublicSchema(api);
  const after = parsePublicSchema({ label: "the imported API", text });
  const before = old && readBridgedApi(dir);

  const told = options.upstream ?? options.source.grpc;
  const upstream =
    told === undefined ? (old?.kind === wiring.kind && old.upstream) || wiring.upstream : upstreamUrl(told);
  const recorded = withPaths(source, (path) => relative(dir, path));
  writeBridge(dir, { version: bridgeVersion, realm, source: recorded, ...wiring, upstream }, text);
  return { before, after, unmapped };
}

async function mapSource(source: BridgeSource, headers: Headers): Promise<Mapping<"grpc"> | Mapping<"openapi">> {
  if (source.openapi !== undefined) return (await import("./openapi/map-operations.ts")).mapOpenApi(source.openapi);
  const root = source.proto
    ? (await import("./grpc/proto-files.ts")).loadProtoFiles(source.proto, source.protoPath ?? [])
    : await (await import("./grpc/reflection.ts")).reflect(upstreamUrl(source.grpc ?? ""), headers);
  return (await import("./grpc/map-services.ts")).mapServices(root);
}

function withPaths({ grpc, proto, protoPath, openapi }: BridgeSource, move: (path: string) => string): BridgeSource {
  return { grpc, proto: proto?.map(move), protoPath: protoPath?.map(move), openapi: openapi && move(openapi) };
}
