import type { ConnectRouter } from "@connectrpc/connect";
import { AgentService } from "../../../schema/proto/xyz/block/ftl/v1/agent_pb.ts";
import { routeFor } from "../../durable/admin/admin.ts";
import type { Admin } from "./admin.ts";
import { getAgent, listAgents } from "./inspect.ts";
import { callAgent, cancelInvocations, deleteAgent } from "./steer.ts";

export function adminRoutes(router: ConnectRouter, admin: Admin): void {
  const route = routeFor(admin);
  router.service(AgentService, {
    listAgents: route(listAgents),
    getAgent: route(getAgent),
    callAgent: route(callAgent),
    cancelInvocations: route(cancelInvocations),
    deleteAgent: route(deleteAgent),
  });
}
