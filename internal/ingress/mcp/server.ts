import { Server } from "@modelcontextprotocol/sdk/server/index.js";
import { WebStandardStreamableHTTPServerTransport } from "@modelcontextprotocol/sdk/server/webStandardStreamableHttp.js";
import { CallToolRequestSchema, ErrorCode, ListToolsRequestSchema, McpError } from "@modelcontextprotocol/sdk/types.js";
import { AjvJsonSchemaValidator } from "@modelcontextprotocol/sdk/validation/ajv";
import { version } from "../../../package.json";
import { FtlError } from "../../../schema/errors.ts";
import { baseUrlOf } from "../../../schema/http/domains.ts";
import type { McpDomain } from "../../../schema/http/policy.ts";
import type { Tool } from "../../../schema/http/tools.ts";
import type { Exchange, Serve } from "../exchange.ts";
import { withRequestId } from "../responses.ts";
import type { Serving } from "../serving.ts";
import { servedTool } from "./tool.ts";

/** Streamable HTTP with no sessions, so that any node can answer any request. */
export function serveMcp(domain: McpDomain, tools: Tool[], serving: Serving): Serve {
  const served = new Map(tools.map((tool) => [tool.name, servedTool(tool, serving)]));
  const listing = { tools: [...served.values()].map(({ listing }) => listing) };
  const origins = [new URL(baseUrlOf(domain, serving.nodeUrl)).origin, ...serving.allowOrigins];
  // Each server would otherwise make its own, which costs more than the rest of a request.
  const options = { capabilities: { tools: {} }, jsonSchemaValidator: new AjvJsonSchemaValidator() };

  const serverFor = (exchange: Exchange): Server => {
    const server = new Server({ name: serving.realm, version }, options);
    server.setRequestHandler(ListToolsRequestSchema, () => listing);
    server.setRequestHandler(CallToolRequestSchema, ({ params }) => {
      const tool = served.get(params.name);
      if (!tool) throw new McpError(ErrorCode.InvalidParams, `there is no tool ${params.name}`);
      return tool.call(params.arguments ?? {}, exchange);
    });
    return server;
  };

  return (exchange) =>
    serving.bodies.use(exchange, async (body) => {
      const { request, requestId, path } = exchange;
      // The protocol demands this: it keeps a web page from reaching a server on the user's own machine.
      const origin = request.headers.get("origin");
      if (origin !== null && !origins.includes(origin) && !origins.includes("*")) {
        throw new FtlError("permission_denied", `this origin may not POST ${path}`);
      }
      serving.hold(request);
      const server = serverFor(exchange);
      const transport = new WebStandardStreamableHTTPServerTransport({
        enableJsonResponse: true,
        maxRequestBodySize: body.length + 1,
      });
      await server.connect(transport);
      try {
        const copy = new Request(`http://localhost${path}`, { method: "POST", headers: request.headers, body });
        return withRequestId(await transport.handleRequest(copy), requestId);
      } finally {
        await server.close();
      }
    });
}
