import { create, fromBinary, toBinary } from "@bufbuild/protobuf";
import { isErrorCode } from "../../../schema/errors.ts";
import { CallRequestSchema, CallResponseSchema } from "../../../schema/proto/xyz/block/ftl/v1/verb_pb.ts";
import { type Call, defaultTimeoutMs, type Outcome } from "../../router/call.ts";
import { headerProblem, pickHeaders } from "../../sdk/envelope.ts";
import { connectionFailure, readRefusal, unreachable } from "./refusals.ts";
import {
  callPath,
  depthHeader,
  failed,
  fromMetadata,
  misconfigured,
  readUpTo,
  requestIdHeader,
  setupFailureKey,
  timeoutHeader,
  toMetadata,
} from "./wire.ts";

export interface Remote {
  realm: string;
  /** Its ingress, with no final slash. */
  url: string;
  token: string | undefined;
  maxBodyBytes: number;
}

const maxTimerMs = 2 ** 31 - 1;

/** Sends a call to another realm's ingress. Of the headers that come back, only `responseHeaders` are kept. */
export async function callRemote(remote: Remote, call: Call, responseHeaders: string[] | undefined): Promise<Outcome> {
  const allowed = defaultTimeoutMs[call.background ? "background" : "foreground"];
  const left = call.deadline === undefined ? allowed : Math.min(call.deadline - Date.now(), maxTimerMs);
  if (left <= 0) return failed("deadline_exceeded", `the deadline passed before the realm ${remote.realm} was called`);
  // The remote's deadline falls before we stop waiting, and that before our caller's. So a slow verb reports
  // deadline_exceeded itself, silence means that the remote is down, and the caller has time to hear either.
  const margin = Math.min(left / 10, 250);
  const headers: Record<string, string> = {
    "content-type": "application/proto",
    "connect-protocol-version": "1",
    [timeoutHeader]: String(Math.ceil(left - 2 * margin)),
    [requestIdHeader]: call.requestId,
    [depthHeader]: String(call.depth ?? 0),
  };
  if (remote.token) headers.authorization = `Bearer ${remote.token}`;
  if (call.envelope?.trace) headers.traceparent = call.envelope.trace;
  const message = create(CallRequestSchema, {
    metadata: toMetadata(call.envelope?.headers),
    verb: { module: call.verb.module, name: call.verb.name },
    body: typeof call.body === "string" ? Buffer.from(call.body) : call.body,
  });

  const silence = new AbortController();
  const timer = setTimeout(() => silence.abort(), left - margin);
  try {
    const body = toBinary(CallRequestSchema, message);
    const init = { method: "POST", headers, body, signal: silence.signal, redirect: "manual", timeout: false } as const;
    const response = await fetch(remote.url + callPath, init);
    const bytes = await readUpTo(response, remote.maxBodyBytes);
    if (!bytes)
      return failed(
        "resource_exhausted",
        `the answer of the realm ${remote.realm} is larger than ${remote.maxBodyBytes} bytes`,
      );
    const answered = response.status === 200 && response.headers.get("content-type")?.startsWith("application/proto");
    return (
      (answered && readAnswer(bytes, responseHeaders)) ||
      (await readRefusal(remote, response.status, bytes, silence.signal))
    );
  } catch (error) {
    if (!silence.signal.aborted) return connectionFailure(remote.realm, error);
    return unreachable(remote.realm, `no answer in ${Math.round(left - margin)} ms`);
  } finally {
    clearTimeout(timer);
  }
}

function readAnswer(bytes: Uint8Array, declared: string[] | undefined): Outcome | undefined {
  try {
    const { response, metadata } = fromBinary(CallResponseSchema, bytes);
    const sent = declared && fromMetadata(metadata);
    const headers = pickHeaders(declared, (name) => {
      const value = sent?.get(name);
      return value === undefined || headerProblem(name, value) ? undefined : value;
    });
    if (response.case !== "error") return response.value && { ok: true, body: response.value, headers };
    const { code, message } = response.value;
    const failure = fromMetadata(metadata).has(setupFailureKey) ? misconfigured : failed;
    return { ...failure(isErrorCode(code) ? code : "unknown", message), headers };
  } catch {
    return undefined;
  }
}
