import protobuf, { type Type as Message } from "protobufjs";
import protojson from "protobufjs/ext/protojson.js";
import { FtlError } from "../../../../schema/errors.ts";
import { Failure, messageOf } from "../../../base/failure.ts";
import { type Bridge, bridgeFileName, type Upstream, type UpstreamOptions } from "../bridge.ts";
import { Channel } from "./channel.ts";
import { fromProtoJson, toProtoJson } from "./values.ts";

type GrpcBridge = Extract<Bridge, { kind: "grpc" }>;

interface Method {
  path: string;
  request: Message;
  response: Message;
}

export function grpcUpstream(bridge: GrpcBridge, options: UpstreamOptions): Upstream {
  const methods = methodsOf(bridge);
  const channel = new Channel(options.url, options.maxBodyBytes);
  return {
    async call({ verb, request, headers, timeoutMs }) {
      const method = methods.get(verb);
      if (!method) throw new FtlError("unimplemented", `${bridgeFileName} has no method for ${verb}`);
      // gRPC's text metadata is narrower than an HTTP header.
      const fit = [...headers].filter(([name, value]) => /^[\w.-]+(?<!-bin)$/.test(name) && /^[ -~]*$/.test(value));
      const metadata = new Headers(Object.fromEntries([...fit, ...options.headers]));
      const bytes = await channel.unary(method.path, encode(method.request, request), metadata, timeoutMs);
      const { response } = method;
      return JSON.stringify(fromProtoJson(response, protojson.toJson(response, response.decode(bytes))));
    },
    close: () => channel.close(),
  };
}

function encode(type: Message, request: unknown): Uint8Array {
  try {
    return type.encode(protojson.fromJson(type, toProtoJson(type, request))).finish();
  } catch (error) {
    throw new FtlError("invalid_argument", messageOf(error).replace(/^\./, ""));
  }
}

function methodsOf(bridge: GrpcBridge): Map<string, Method> {
  try {
    const root = protobuf.Root.fromJSON(bridge.protobuf);
    root.resolveAll();
    const entries = Object.entries(bridge.methods).map(([verb, path]): [string, Method] => {
      const [service = "", name = ""] = path.split("/");
      const { resolvedRequestType: request, resolvedResponseType: response } =
        root.lookupService(`.${service}`).methods[name] ?? {};
      if (!request || !response) throw new Error(`no such method ${path}`);
      return [verb, { path, request, response }];
    });
    return new Map(entries);
  } catch (error) {
    throw new Failure(`${bridgeFileName} is damaged: ${messageOf(error)}`, "run ftl realm import again");
  }
}
