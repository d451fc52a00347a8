import { stringifyYAML } from "confbox/yaml";
import type { Api } from "../../schema/http/domains.ts";
import { openApiDocument } from "../../schema/http/openapi.ts";
import type { HttpDomain } from "../../schema/http/policy.ts";
import type { Serve } from "./exchange.ts";

type Format = "json" | "yaml";

export function openApiText(domain: HttpDomain, format: Format, api: Api): string {
  const document = openApiDocument(domain, api);
  return format === "json" ? `${JSON.stringify(document, null, 2)}\n` : stringifyYAML(document);
}

export function serveOpenApi(domain: HttpDomain, format: Format, api: Api): Serve {
  const text = openApiText(domain, format, api);
  return ({ requestId }) =>
    new Response(text, { headers: { "content-type": `application/${format}`, "ftl-request-id": requestId } });
}
