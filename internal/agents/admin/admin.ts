import type { MessageInitShape } from "@bufbuild/protobuf";
import { Codecs } from "../../../schema/codec/codecs.ts";
import { FtlError } from "../../../schema/errors.ts";
import { declsOf, parseRef, type Ref, refKey } from "../../../schema/model.ts";
import type { AgentService } from "../../../schema/proto/xyz/block/ftl/v1/agent_pb.ts";
import { TypeIndex } from "../../../schema/type-index.ts";
import { unknown } from "../../durable/admin/admin.ts";
import type { Catalog } from "../../durable/catalog.ts";
import { readIdentity, writeIdentity } from "../../sdk/agents/arguments.ts";
import type { Mailbox } from "../../store/mailboxes.ts";
import type { Invoker } from "../invoker.ts";
import { agentLabel, agentName, canonicalKey } from "../keys.ts";
import type { Parts } from "../parts.ts";

/** What the admin RPCs work with. */
export interface Admin {
  parts: Parts;
  invoker: Invoker;
  catalog(): Catalog;
}

/** An agent, as an operator names it. */
export interface Named {
  agent: string;
  key: string;
}

type Methods = (typeof AgentService)["method"];
export type Reply<Name extends keyof Methods> = Promise<MessageInitShape<Methods[Name]["output"]>>;

/** The module may be left out where only one has such an agent. */
export function refOf({ catalog }: Admin, agent: string): Ref {
  const given = parseRef(agent);
  if (given) return given;
  const known = catalog().modules.flatMap((module) =>
    declsOf(module, "agent").map(({ name }) => ({ module: module.name, name })),
  );
  const [only, ...others] = known.filter(({ name }) => name === agent);
  if (!only) throw unknown("agent", agent, known.map(refKey));
  if (others.length === 0) return only;
  throw new FtlError("invalid_argument", `${agent} is ambiguous: write ${[only, ...others].map(refKey).join(" or ")}`);
}

export function codecsOf({ catalog }: Admin): Codecs {
  return new Codecs(new TypeIndex(catalog().modules));
}

/** Reads a key as a JSON array, or else as the value of the only parameter. */
export function identityOf(admin: Admin, { agent, key }: Named): string {
  const { params } = admin.invoker.agent(refOf(admin, agent));
  const codecs = codecsOf(admin);
  const read = (json: string): string => writeIdentity(codecs, params, readIdentity(codecs, params, json));
  const forms = key === "" ? ["[]"] : params.length === 0 ? [key] : [key, `[${JSON.stringify(key)}]`, `[${key}]`];
  const problems: unknown[] = [];
  for (const json of forms) {
    try {
      return read(json);
    } catch (error) {
      problems.push(error);
    }
  }
  throw key.startsWith("[") ? problems[0] : (problems[1] ?? problems[0]);
}

/** The key as it is listed finds any agent, even one whose class has changed or is no longer deployed. */
export async function findAgent(admin: Admin, named: Named): Promise<Mailbox> {
  const agent = refOf(admin, named.agent);
  const [listed] = await admin.parts.store.get([agentName(agent, named.key)]);
  if (listed) return listed;
  const name = agentName(agent, canonicalKey(identityOf(admin, named)));
  const [mailbox] = await admin.parts.store.get([name]);
  if (!mailbox) throw new FtlError("not_found", `there is no agent ${agentLabel(name)}`);
  return mailbox;
}
