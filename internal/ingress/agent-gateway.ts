import type { Ref } from "../../schema/model.ts";
import type { Outcome } from "../router/call.ts";
import type { Principal } from "../sdk/api/context.ts";
import type { Envelope } from "../sdk/envelope.ts";

/** A request to an endpoint, bound and checked. Nothing of HTTP is left in it. */
export interface AgentRequest {
  agent: Ref;
  method: string;
  /** The constructor's arguments as a JSON array, as the codecs write them. */
  identity: string;
  /** The method's arguments as a JSON object by parameter name. A `Principal` comes from the envelope instead. */
  args: string;
  requestId: string;
  envelope: Envelope | undefined;
  /** The `Idempotency-Key`, made distinct for each principal. */
  idempotencyKey: string | undefined;
  /** Whether the client has stopped waiting. */
  callerGone?: () => boolean;
}

export type WebhookDelivery = "accepted" | "gone" | "unknown";

/** What the ingress asks of the agents. A rejection with an `FtlError` answers with its code and message. */
export interface AgentGateway {
  /** The outcome's body is the JSON of the method's return value. */
  call(request: AgentRequest): Promise<Outcome>;
  /** Stores the invocation, and gives its id, which cannot be guessed. */
  start(request: AgentRequest): Promise<string>;
  /** Nothing unless `id` is an invocation of that method. `outcome` is absent until it ends. */
  poll(agent: Ref, method: string, id: string): Promise<{ principal?: Principal; outcome?: Outcome } | undefined>;
  /** `headers` have lower-case names. Rejects with `invalid_argument` if the body does not fit the webhook's type. */
  deliver(agent: Ref, id: string, body: Uint8Array, headers: Record<string, string>): Promise<WebhookDelivery>;
}
