import type { Call, CallError, Outcome, ServiceRequest } from "./call.ts";

/** Sees all that passes through a router. It may replace the `envelope` of what it is shown, and must never throw. */
export interface Observer {
  /** Returns what to do with the outcome. A call that its sequence skips never gets one. */
  call(call: Call): (outcome: Outcome) => void;
  service(name: string, request: ServiceRequest): (error?: CallError) => void;
}
