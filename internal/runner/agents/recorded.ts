import { FtlError } from "../../../schema/errors.ts";
import { messageOf } from "../../base/failure.ts";
import type { Recorded, RecordedError } from "../../sdk/agents/protocol.ts";
import type { NodeReply } from "../../sdk/host.ts";
import { RemoteError } from "../node-link.ts";
import type { SecretMarks } from "./secret-marks.ts";

// The first run gets its results from their recorded form too, so that it sees just what a replay will.

const maxResponseBytes = 2 * 2 ** 20;
const errorClasses = [TypeError, RangeError, SyntaxError, ReferenceError, URIError, DOMException];

interface RecordedHead {
  status: number;
  statusText: string;
  headers: [string, string][];
  /** Absent if it is the one that was asked for. */
  url?: string;
  redirected: boolean;
}

export function recordError(error: unknown, marks: SecretMarks): RecordedError {
  const message = marks.hide(messageOf(error)).slice(0, 8192);
  if (error instanceof RemoteError) return { code: error.code, message, private: RemoteError.originOf(error).private };
  if (error instanceof FtlError) return { code: error.code, message };
  if (!(error instanceof Error)) return { name: "Error", message };
  const details = Object.entries(error).filter(
    ([key, value]) => ["code", "errno", "syscall"].includes(key) && ["string", "number"].includes(typeof value),
  );
  return {
    name: error.name,
    message,
    class: errorClasses.find((Class) => error instanceof Class)?.name,
    details: details.length > 0 ? Object.fromEntries(details) : undefined,
  };
}

export function errorOf(error: RecordedError, marks: SecretMarks): Error {
  const { code, name } = error;
  const message = marks.reveal(error.message);
  if (code) return new RemoteError({ code, message, private: error.private });
  if (error.class === "DOMException") return new DOMException(message, name);
  const made = new (errorClasses.find((Class) => Class.name === error.class) ?? Error)(message);
  return Object.assign(made, error.class !== name && { name }, error.details);
}

export async function recordResponse(response: Response, asked: string, marks: SecretMarks): Promise<Recorded> {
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
  const { status, statusText, redirected } = response;
  const headers = [...response.headers].map(([name, text]): [string, string] => [name, marks.hide(text)]);
  const url = response.url === asked ? undefined : marks.hide(response.url);
  const head: RecordedHead = { status, statusText, headers, url, redirected };
  return { value: head, body: Buffer.concat(chunks).toBase64() };
}

export function responseOf({ value, body }: NodeReply, asked: string, marks: SecretMarks): Response {
  const { status, statusText, redirected, ...head } = value as RecordedHead;
  const headers = head.headers.map(([name, text]): [string, string] => [name, marks.reveal(text)]);
  const url = head.url === undefined ? asked : marks.reveal(head.url);
  const response = new Response(body === "" ? null : Uint8Array.fromBase64(body), { status, statusText, headers });
  return Object.defineProperties(response, { url: { value: url }, redirected: { value: redirected } });
}
