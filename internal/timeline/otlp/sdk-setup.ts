import { setGlobalErrorHandler } from "@opentelemetry/core";
import {
  defaultResource,
  detectResources,
  envDetector,
  type Resource,
  resourceFromAttributes,
} from "@opentelemetry/resources";
import { version } from "../../../package.json";
import { messageOf } from "../../base/failure.ts";
import type { Log } from "../../base/log.ts";

const warnEveryMs = 60_000;

/** Sends the SDK's failures to the log, and describes this node. */
export function setUp(node: string, log: Log): Resource {
  let warnedAt = 0;
  setGlobalErrorHandler((error) => {
    if (Date.now() - warnedAt < warnEveryMs) return;
    warnedAt = Date.now();
    log({ level: "warn", message: `cannot export to the OTLP collector: ${messageOf(error)}` });
  });
  return defaultResource()
    .merge(resourceFromAttributes({ "service.name": "ftl", "service.instance.id": node, "ftl.version": version }))
    .merge(detectResources({ detectors: [envDetector] }));
}
