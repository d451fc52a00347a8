import type { ServiceImpl } from "@connectrpc/connect";
import { FtlError } from "../../schema/errors.ts";
import type { ConsoleService, SendRequestRequest } from "../../schema/proto/xyz/block/ftl/v1/console_pb.ts";
import { messageOf } from "../base/failure.ts";
import type { BuildState } from "./build-state.ts";

const maxResponseBytes = 4 * 1024 * 1024;

interface ConsoleOptions {
  /** Where this node reaches its own ingress. */
  ingressUrl: string;
  /** The ids of the running deployments. */
  deployments(): string[];
  /** Nothing, unless the node builds a project. */
  build(): BuildState | undefined;
}

export function consoleService({ ingressUrl, deployments, build }: ConsoleOptions): ServiceImpl<typeof ConsoleService> {
  return {
    getPulse() {
      const state = build();
      const problems = state?.problems.map(({ message, hint, pos }) => {
        return { message, hint, place: pos && `${pos.file}:${pos.line}:${pos.column}` };
      });
      return { revision: Bun.hash(deployments().join()).toString(36), build: state && { ...state, problems } };
    },

    async sendRequest(asked, { signal }) {
      const response = await fetch(ingressRequest(ingressUrl, asked), { signal, redirect: "manual" });
      const chunks: Uint8Array[] = [];
      let size = 0;
      for await (const chunk of response.body ?? []) {
        size += chunk.length;
        if (size > maxResponseBytes) throw new FtlError("resource_exhausted", "the response is too large to show");
        chunks.push(chunk);
      }
      const headers = [...response.headers].map(([name, value]) => ({ name, value }));
      return { status: response.status, headers, body: Buffer.concat(chunks) };
    },
  };
}

function ingressRequest(ingressUrl: string, { method, path, headers, body }: SendRequestRequest): Request {
  // With that, nothing in the path can change the host.
  if (!path.startsWith("/")) throw new FtlError("invalid_argument", "the path must start with /");
  try {
    return new Request(ingressUrl + path, {
      method,
      headers: headers.map(({ name, value }) => [name, value]),
      body: body.length > 0 ? body : undefined,
    });
  } catch (error) {
    throw new FtlError("invalid_argument", messageOf(error));
  }
}
