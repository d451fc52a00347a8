import { mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { defaultIngressBind } from "../../internal/base/address.ts";
import { Failure, messageOf } from "../../internal/base/failure.ts";
import { profileFields } from "../../internal/project/stored-profile.ts";
import { type Api, domainsAt, httpDomains } from "../../schema/http/domains.ts";
import { type HttpDomain, hostOf } from "../../schema/http/policy.ts";
import { TypeIndex } from "../../schema/type-index.ts";
import type { Args, Context } from "../command.ts";
import type { Output } from "../output.ts";
import { presetArgs } from "../preset-args.ts";
import { sourceSchema } from "../schema/sources.ts";

export const generatorArgs = {
  out: { type: "string", value: "FILE", short: "o", description: "Write to this file instead of stdout" },
  ...presetArgs,
} as const satisfies Args;

export const domainArgs = {
  domain: { type: "string", value: "HOST", description: "Take the routes of this domain in the profile's http list" },
} as const satisfies Args;

/** Builds the project, and gives what a node would serve from it under the active profile. */
export async function sourceApi(context: Context<typeof presetArgs>): Promise<Api> {
  const project = await context.project();
  const policy = profileFields(project.storedProfile(), project.profiles.env, ["http", "securitySchemes"]);
  const { realms } = await sourceSchema(context);
  const modules = realms.find(({ external }) => !external)?.modules ?? [];
  const index = new TypeIndex(
    modules,
    realms.filter(({ external }) => external),
  );
  return { realm: project.realm, modules, index, policy, nodeUrl: `http://${defaultIngressBind}` };
}

/** With no name, the profile's only domain. */
export function chosenDomain({ policy }: Api, name: string | undefined): HttpDomain {
  const domains = httpDomains(policy);
  const [found, other] = name === undefined ? domains : domainsAt(domains, hostOf(name) ?? "");
  if (found && !other) return found;
  if (domains.length === 0) throw new Failure("the profile's http list is empty, so it serves no routes");
  throw new Failure(
    name === undefined ? "the profile has several domains" : `the profile has no domain ${name}`,
    `pass --domain with one of ${domains.map(({ domain }) => domain).join(", ")}`,
  );
}

export function emit(text: string, file: string | undefined, out: Output): void {
  if (file === undefined) {
    out.print(text);
    return;
  }
  try {
    // In place and not by a rename, since the name may be a link or a device.
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text);
  } catch (error) {
    throw new Failure(`cannot write ${file}: ${messageOf(error)}`);
  }
  out.done(`Wrote ${file}`, { file });
}
