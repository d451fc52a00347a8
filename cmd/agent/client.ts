import type { Client } from "@connectrpc/connect";
import { AgentService } from "../../schema/proto/xyz/block/ftl/v1/agent_pb.ts";
import type { Args, Context } from "../command.ts";
import { connectNode, type endpointArgs } from "../connection.ts";

export const keyArg = {
  type: "positional",
  optional: true,
  description: "Its constructor's argument, or a JSON array of them",
} as const;

export const agentArgs = {
  agent: { type: "positional", description: "The class, as [MODULE.]AGENT" },
  key: keyArg,
} as const satisfies Args;

export async function agentClient(context: Context<typeof endpointArgs>): Promise<Client<typeof AgentService>> {
  return (await connectNode(context)).client(AgentService);
}
