import { FtlError } from "../../../schema/errors.ts";
import { messageOf } from "../../base/failure.ts";
import type { Recorded, RecordedError } from "../../sdk/agents/protocol.ts";
import type { NodeReply } from "../../sdk/host.ts";
import { RemoteError } from "../node-link.ts";

// The first run gets its results from their recorded form too, so that it sees just what a replay will.

const maxResponseBytes = 2 * 2 ** 20;

interface RecordedHead {
  status: number;
  statusText: string;
  headers: [string, string][];
  url: string;
  redirected: boolean;
}

export function recordError(error: unknown): RecordedError {
  const message = messageOf(error).slice(0, 8192);
  if (error instanceof RemoteError) return { code: error.code, message, private: RemoteError.originOf(error).private };
  if (error instanceof FtlError) return { code: error.code, message };
  return { name: error instanceof Error ? error.name : "Error", message };
}

/** Throws the error, if that is what was recorded. */
export function replyOf({ value, body = "", headers, error }: Recorded): NodeReply {
  if (!error) return { value, body, headers };
  const { code, message, name } = error;
  throw code ? new RemoteError({ code, message, private: error.private }) : Object.assign(new Error(message), { name });
}

export async function recordResponse(response: Response): Promise<Recorded> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of response.body ?? []) {
    size += chunk.length;
    if (size > maxResponseBytes) {
      const message =
        "a response of more than 2 MiB cannot be journalled; fetch it in a step, and return only what you need";
      throw new FtlError("resource_exhausted", message);
    }
    chunks.push(chunk);
  }
  const { status, statusText, url, redirected } = response;
  const head: RecordedHead = { status, statusText, headers: [...response.headers], url, redirected };
  return { value: head, body: Buffer.concat(chunks).toBase64() };
}

export function responseOf({ value, body }: NodeReply): Response {
  const { url, redirected, ...init } = value as RecordedHead;
  const response = new Response(body === "" ? null : Uint8Array.fromBase64(body), init);
  return Object.defineProperties(response, { url: { value: url }, redirected: { value: redirected } });
}
