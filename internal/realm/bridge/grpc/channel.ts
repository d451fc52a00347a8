import { type DescMethodUnary, fromBinary, toBinary } from "@bufbuild/protobuf";
import { EmptySchema } from "@bufbuild/protobuf/wkt";
import { ConnectError, type Transport } from "@connectrpc/connect";
import { codeToString } from "@connectrpc/connect/protocol-connect";
import { createGrpcTransport, Http2SessionManager } from "@connectrpc/connect-node";
import { FtlError, isErrorCode } from "../../../../schema/errors.ts";
import { systemCode } from "../../../base/failure.ts";

type RawMethod = DescMethodUnary<typeof EmptySchema, typeof EmptySchema>;

/** A gRPC connection that sends and receives encoded messages. */
export class Channel {
  readonly #sessions: Http2SessionManager;
  readonly #transport: Transport;

  constructor(url: string, maxBodyBytes: number) {
    this.#sessions = new Http2SessionManager(url);
    this.#transport = createGrpcTransport({ baseUrl: url, sessionManager: this.#sessions, readMaxBytes: maxBodyBytes });
  }

  /** `path` is `package.Service/Method`. Throws an `FtlError`. */
  async unary(path: string, request: Uint8Array, headers: Headers, timeoutMs: number): Promise<Uint8Array> {
    const [typeName, name] = path.split("/");
    // Connect wants message types. Any message passes through Empty unchanged, as its unknown fields.
    const method = {
      kind: "rpc",
      methodKind: "unary",
      name,
      parent: { typeName },
      input: EmptySchema,
      output: EmptySchema,
    } as RawMethod;
    try {
      const input = fromBinary(EmptySchema, request);
      const { message } = await this.#transport.unary(method, undefined, timeoutMs, headers, input);
      return toBinary(EmptySchema, message);
    } catch (error) {
      const { code, rawMessage, cause } = ConnectError.from(error);
      const broken = systemCode(cause) ?? (this.#sessions.state() === "connecting" ? "no answer" : undefined);
      if (broken) throw new FtlError("unavailable", `the gRPC server cannot be reached: ${broken}`);
      const word = codeToString(code);
      throw new FtlError(isErrorCode(word) ? word : "unknown", rawMessage);
    }
  }

  close(): void {
    this.#sessions.abort();
  }
}
