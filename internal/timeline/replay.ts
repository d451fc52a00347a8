import { FtlError } from "../../schema/errors.ts";
import { parseRef } from "../../schema/model.ts";
import type { ReplayRequest } from "../../schema/proto/xyz/block/ftl/v1/timeline_pb.ts";
import type { Invoke } from "../router/call.ts";
import { maxBodyBytes } from "./body-ring.ts";
import { idsOf } from "./ids.ts";
import type { Kind } from "./operations.ts";
import type { Sources } from "./queries.ts";
import type { RawSpan } from "./raw-span.ts";

/** The others are no calls, or make sense only in their place: a transition, an agent's turn. */
const replayable: Kind[] = ["call", "subscription", "async", "callback", "cron"];

/** Runs in the node, because only there is the request whole: what leaves it has its credentials hidden. */
export async function replay({ history, presenter }: Sources, invoke: Invoke, request: ReplayRequest) {
  const verb = parseRef(request.verb);
  if (!verb) throw new FtlError("invalid_argument", `${JSON.stringify(request.verb)} is not written MODULE.VERB`);
  if (!history.bodies)
    throw new FtlError("failed_precondition", "this node records no requests: start it with --trace bodies");
  const isWanted = (span: RawSpan): boolean =>
    span.operation.name === request.verb &&
    replayable.includes(span.operation.kind) &&
    (!request.failed || span.error !== undefined) &&
    (!request.requestId || span.requestId === request.requestId) &&
    (!request.spanId || idsOf(span.ref, span.requestId).spanId === request.spanId);
  const [original] = history.spans.latest(isWanted, 1).items;
  if (!original?.recording) {
    const what = `${request.failed ? "failed " : ""}call of ${request.verb}`;
    throw new FtlError("not_found", `this node remembers no ${what}${request.requestId ? " in that request" : ""}`);
  }
  const { requestAt, requestSize, http, envelope } = original.recording;
  const body = history.bodies.read(requestAt, requestSize);
  if (!body) {
    const why = requestSize > maxBodyBytes ? `had ${requestSize} bytes, too many to record` : "is no longer remembered";
    throw new FtlError("failed_precondition", `the request of ${original.requestId} ${why}`);
  }
  const shown = presenter.spanWithBodies(original);
  const requestId = crypto.randomUUID();
  // No ingress span is above it, which an empty trace says.
  await invoke({ verb, body, requestId, http, envelope: { ...envelope, trace: "" } });
  const [replayed] = history.spans.latest(
    (span) => span.requestId === requestId && span.operation.name === request.verb,
    1,
  ).items;
  return { original: shown, replayed: replayed && presenter.spanWithBodies(replayed) };
}
