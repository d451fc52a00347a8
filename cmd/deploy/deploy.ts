import { Failure } from "../../internal/base/failure.ts";
import { buildFolder } from "../../internal/build/built-module.ts";
import { planUpload } from "../../internal/client/upload.ts";
import { policyJson } from "../../internal/project/policy.ts";
import type { Profile } from "../../internal/project/profile.ts";
import { version } from "../../package.json";
import { DeployService } from "../../schema/proto/xyz/block/ftl/v1/deploy_pb.ts";
import { didYouMean } from "../../schema/suggest.ts";
import { buildProject } from "../build-project.ts";
import { type Context, command } from "../command.ts";
import { connectNode, endpointArgs } from "../connection.ts";
import { signingArgs, signModules } from "../integrity/signing.ts";
import { presetArgs } from "../preset-args.ts";
import { forceArgs, reportChange } from "./change.ts";

const args = {
  module: { type: "rest", description: "Modules to deploy (default: all)" },
  noBuild: { type: "boolean", description: "Deploy what .ftl/build holds, with its signatures" },
  dryRun: { type: "boolean", description: "Make every check, but change nothing" },
  ...forceArgs,
  ...presetArgs,
  ...signingArgs,
  ...endpointArgs,
} as const;

export default command({
  description: "Build modules and switch the cluster to all of them, or none",
  examples: ["ftl deploy --profile production", "ftl deploy orders --dry-run"],
  args,
  async run(context) {
    const { args, out } = context;
    const project = await context.project();
    const profile = await project.profile();
    const node = await connectNode(context);
    const client = node.client(DeployService);
    const release = await client.getRelease({});
    checkVersion(release.version, profile);
    if (profile.kind === "local" && !release.readsProfile) {
      out.warn(
        `the node at ${node.url} runs outside the project, so it does not see the values of the profile ${profile.name}`,
      );
    }

    const names = await builtModules(context);
    await signModules(context, names);
    const reset = profile.kind === "local" && profile.cli.reset === true;
    const running = new Set(release.deployments.map(({ manifest }) => manifest));
    const upload = await planUpload(client, buildFolder(project.root), names, running);
    const force = args.force || profile.deployment.compatibilityCheck === false;
    const defaults = profile.kind === "remote" ? Object.entries(profile.secretDefaults) : [];
    const secretDefaults = Object.fromEntries(defaults.map(([key, value]) => [key, JSON.stringify(value)]));
    const request = {
      secretDefaults,
      ...upload,
      realm: project.realm,
      policy: policyJson(profile),
      force,
      dryRun: args.dryRun,
      reset,
    };
    const response = await out.progress("Deploying", () => client.deploy(request));

    reportChange(out, response, { url: node.url, dryRun: args.dryRun, uploaded: Object.keys(upload.artefacts).length });
    if (reset) out.warn(`cli.reset ${args.dryRun ? "would drop" : "dropped"} all stored messages and state`);
    for (const { module } of args.module.length === 0 ? release.deployments : []) {
      if (!names.includes(module))
        out.warn(`${module} runs there, but is not in the project; ftl kill ${module} stops it`);
    }
  },
});

async function builtModules(context: Context<typeof args>): Promise<string[]> {
  const { module: asked, noBuild, presets } = context.args;
  const all = noBuild
    ? (await (await context.project()).modules(presets)).map(({ name }) => name)
    : (await buildProject(context, asked)).modules.map(({ name }) => name);
  const unknown = asked.find((name) => !all.includes(name));
  if (unknown) throw new Failure(`there is no module ${unknown}`, didYouMean(unknown, all));
  return asked.length > 0 ? [...new Set(asked)] : all;
}

/** Code from a newer release may use parts of the SDK that the node's runners lack. */
function checkVersion(theirs: string, profile: Profile): void {
  if (profile.deployment.versionCheck === false || Bun.semver.order(version.replace(/\.\d+$/, ".0"), theirs) <= 0)
    return;
  const hint = "upgrade the nodes first, or set deployment.versionCheck to false in the profile";
  throw new Failure(`this is ftl ${version}, and the cluster runs the older ${theirs}`, hint);
}
