import type { ConnectRouter } from "@connectrpc/connect";
import type { Module, Ref, Retry } from "../../schema/model.ts";
import type { Body, Service } from "../router/call.ts";

export interface DurablePolicy {
  retryDefault?: Retry;
  quotas?: Record<string, { limit: number; perMs?: number; onLimit: "reject" | "throttle" }>;
}

export interface Durable {
  apply(modules: Module[], policy: DurablePolicy): Promise<void>;
  activate(): void;
  services: Record<string, Service>;
  callAsync(call: {
    verb: Ref;
    body: Body;
    callback?: Ref;
    requestId: string;
    envelope?: unknown;
    idempotencyKey?: string;
    delayMs?: number;
  }): Promise<string>;
  routes(router: ConnectRouter): void;
  stop(): Promise<void>;
}
