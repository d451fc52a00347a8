import { type ErrorCode, FtlError } from "../../schema/errors.ts";
import type { Principal } from "../sdk/api/context.ts";
import { type Envelope, headerProblem, pickHeaders } from "../sdk/envelope.ts";

/** The trace of one request. */
export interface RequestSpan {
  /** The request brought a `traceparent`. */
  inherited: boolean;
  traceparent(): string;
  end(status: number, route: string | undefined): void;
}

/** A request on its way through the ingress. */
export interface Exchange {
  request: Request;
  requestId: string;
  method: string;
  /** As it was sent. */
  path: string;
  query: string | undefined;
  params: Record<string, string> | undefined;
  span: RequestSpan | undefined;
  principal: Principal | undefined;
}

/** A thrown `FtlError` is the answer. */
export type Serve = (exchange: Exchange) => Response | Promise<Response>;

/** What the route table holds. */
export interface Endpoint {
  /** The method and the pattern, for traces. */
  label: string | undefined;
  /** Allowed origins. */
  cors: string[];
  serve: Serve;
}

/** A failure whose status says more than its code's. */
export class Refusal extends FtlError {
  readonly status: number;

  constructor(status: number, code: ErrorCode, message: string) {
    super(code, message);
    this.status = status;
  }
}

/** `declared` are the call context's request headers. Nothing if there is nothing to carry. */
export function envelopeOf(
  { request, principal, span }: Exchange,
  declared: string[] | undefined,
  traced: boolean,
): Envelope | undefined {
  const headers = declared && pickHeaders(declared, (name) => checkedHeader(request, name));
  const trace = traced ? span?.traceparent() : undefined;
  return headers || principal || trace ? { headers, principal, trace } : undefined;
}

export function checkedHeader(request: Request, name: string): string | null {
  const value = request.headers.get(name);
  const problem = value !== null && headerProblem(name, value);
  if (problem) throw new FtlError("invalid_argument", `header: ${problem}`);
  return value;
}
