import * as v from "valibot";
import type { RoutePolicy } from "../../schema/http/policy.ts";
import { Failure } from "../base/failure.ts";
import type { DurablePolicy } from "../durable/durable.ts";
import { routeShapes } from "../project/route-shapes.ts";

const count = v.pipe(v.number(), v.safeInteger(), v.minValue(0));
const positive = v.pipe(count, v.minValue(1));

// Strict, because a node that passed over a newer client's key might serve what that key was meant to guard.
const policyShape = v.strictObject({
  ...routeShapes,
  securityOverrides: v.optional(v.boolean()),
  retryDefault: v.optional(v.strictObject({ attempts: count, minBackoffMs: count, maxBackoffMs: count })),
  quotas: v.optional(
    v.record(
      v.string(),
      v.strictObject({ limit: positive, perMs: v.optional(positive), onLimit: v.picklist(["reject", "throttle"]) }),
    ),
  ),
});

export type Policy = DurablePolicy & RoutePolicy;

/** Reads what a deploy brings from its profile. */
export function parsePolicy(json: string): Policy {
  const parsed = v.safeParse(v.pipe(v.string(), v.parseJson(), policyShape), json || "{}");
  if (parsed.success) return parsed.output;
  const [issue] = parsed.issues;
  throw new Failure(`this node cannot read the profile's ${v.getDotPath(issue) ?? "policy"}: ${issue.message}`);
}
