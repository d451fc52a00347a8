import { Code, ConnectError, createClient, type Interceptor } from "@connectrpc/connect";
import { createConnectTransport } from "@connectrpc/connect-web";
import { AdminService } from "../../../../schema/proto/xyz/block/ftl/v1/admin_pb.ts";
import { AgentService } from "../../../../schema/proto/xyz/block/ftl/v1/agent_pb.ts";
import { ConsoleService } from "../../../../schema/proto/xyz/block/ftl/v1/console_pb.ts";
import { DeployService } from "../../../../schema/proto/xyz/block/ftl/v1/deploy_pb.ts";
import { DurableService } from "../../../../schema/proto/xyz/block/ftl/v1/durable_pb.ts";
import { SettingsService } from "../../../../schema/proto/xyz/block/ftl/v1/settings_pb.ts";
import { TimelineService } from "../../../../schema/proto/xyz/block/ftl/v1/timeline_pb.ts";
import { VerbService } from "../../../../schema/proto/xyz/block/ftl/v1/verb_pb.ts";

export type Api = ReturnType<typeof connect>;

/** Clients for the node that served this page. */
export function connect(token: string | undefined) {
  const authorize: Interceptor = (next) => (request) => {
    request.header.set("ftl-console", "1");
    if (token) request.header.set("authorization", `Bearer ${token}`);
    return next(request);
  };
  const transport = createConnectTransport({ baseUrl: ".", useBinaryFormat: true, interceptors: [authorize] });
  return {
    admin: createClient(AdminService, transport),
    agents: createClient(AgentService, transport),
    console: createClient(ConsoleService, transport),
    deploy: createClient(DeployService, transport),
    durable: createClient(DurableService, transport),
    settings: createClient(SettingsService, transport),
    timeline: createClient(TimelineService, transport),
    verbs: createClient(VerbService, transport),
  };
}

export function explain(error: unknown): string {
  const { rawMessage, cause } = ConnectError.from(error);
  return cause instanceof TypeError && /fetch|load failed/i.test(rawMessage) ? "The node does not answer" : rawMessage;
}

export function isRefusal(error: unknown): boolean {
  return error instanceof ConnectError && [Code.Unauthenticated, Code.PermissionDenied].includes(error.code);
}
