import type { DeployResponse } from "../../schema/proto/xyz/block/ftl/v1/deploy_pb.ts";
import type { Args } from "../command.ts";
import { type Output, printable } from "../output.ts";

export const forceArgs = {
  force: { type: "boolean", description: "Go ahead even if it breaks callers or stored work" },
} as const satisfies Args;

export function reportChange(
  out: Output,
  response: DeployResponse,
  details: { dryRun?: boolean; uploaded?: number; url?: string; rolledBack?: true } = {},
): void {
  const { removed, warnings, migrated } = response;
  const started = response.started.map(({ id, module, manifest }) => ({
    module,
    manifest,
    id: details.dryRun ? undefined : id,
  }));
  for (const warning of warnings) out.warn(printable(warning));
  const { rolledBack, ...facts } = details;
  const did = ({ module, manifest, id }: (typeof started)[number]): string => {
    if (rolledBack) return `Rolled ${module} back to the manifest ${manifest.slice(0, 12)}, as ${id}`;
    return id === undefined
      ? `Would deploy ${module} to ${details.url}`
      : `Deployed ${module} to ${details.url} as ${id}`;
  };
  const lines = [
    ...migrated.map((file) => `${details.dryRun ? "Would run" : "Ran"} ${printable(file)}`),
    ...started.map(did),
    ...removed.map((module) => `Stopped ${module}`),
  ];
  if (out.json) out.result({ started, removed, warnings, migrated, ...facts }, () => "");
  else for (const line of lines.length > 0 ? lines : ["No module has changed"]) out.done(line);
}
