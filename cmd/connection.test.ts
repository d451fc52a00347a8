import { beforeAll, expect, test } from "bun:test";
import { createServer } from "node:http";
import { Code, ConnectError } from "@connectrpc/connect";
import { connectNodeAdapter } from "@connectrpc/connect-node";
import { afterRun } from "../fixtures/support/cleanup.ts";
import { bareProjectUser } from "../fixtures/support/project.ts";
import { DeployService } from "../schema/proto/xyz/block/ftl/v1/deploy_pb.ts";
import { SettingsService } from "../schema/proto/xyz/block/ftl/v1/settings_pb.ts";

const words = (line) => line.split(" ");

/** Stands in for a node of an older release, which takes only a forced deploy. */
async function oldNode() {
  const written = [];
  const routes = (router) => {
    router.service(DeployService, {
      getRelease: () => ({ version: "0.0.1" }),
      deploy({ force }) {
        if (force) return {};
        throw new ConnectError("set it with: ftl config set a VALUE", Code.FailedPrecondition);
      },
    });
    router.service(SettingsService, {
      listSettings: () => ({}),
      updateSettings({ set }) {
        written.push(...Object.keys(set));
        return {};
      },
    });
  };
  const server = createServer(connectNodeAdapter({ routes }));
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  afterRun(() => void server.close());
  return { url: `http://127.0.0.1:${server.address().port}`, written };
}

let production;
let other;
const ownerWith = (deployment) =>
  bareProjectUser(
    { ".ftl-project/profiles/prod/profile.json": JSON.stringify({ kind: "remote", url: production.url, deployment }) },
    { env: { FTL_PROFILE: "prod" } },
  );

beforeAll(async () => {
  [production, other] = await Promise.all([oldNode(), oldNode()]);
});

test("values are not set while FTL_ENDPOINT and the active profile name different clusters", async () => {
  const owner = ownerWith({});
  const set = (line, FTL_ENDPOINT) => owner.run(words(`config set ${line}`), { env: { FTL_ENDPOINT } });
  const [torn, typed] = await Promise.all([
    set("torn 1", other.url),
    set("typed 1 -e prod", other.url),
    set("agreed 1", `${production.url}/`),
  ]);
  expect(torn.stderr).toContain(`FTL_ENDPOINT names ${other.url}, but the active profile prod names ${production.url}`);
  expect(typed.stderr).toBe(`Set typed in the profile prod (${production.url})\n`);
  expect([production.written.sort(), other.written]).toEqual([["agreed", "typed"], []]);
});

test("a node other than the profile's is named, and its advice does not lead to the profile's", async () => {
  const owner = ownerWith({ versionCheck: false });
  const deploy = (...more) => owner.run(["deploy", "--no-build", ...more], { env: { FTL_ENDPOINT: other.url } });
  const [lingering, typed] = await Promise.all([deploy(), deploy("-e", "prod", "--endpoint", other.url)]);
  expect(lingering.stderr).toContain(`using ${other.url}, which FTL_ENDPOINT names, and not ${production.url}`);
  expect(typed.stderr).toContain(`ftl -e NAME config set a VALUE\n  the cluster is ${other.url}, which --endpoint`);
});

test.each([
  [{ compatibilityCheck: false }, "the cluster runs the older 0.0.1"],
  [{ versionCheck: false }, "which the profile prod names"],
  [{ versionCheck: false, compatibilityCheck: false }, "No module has changed"],
])("the profile's deployment settings %j turn off their own checks only", async (deployment, outcome) => {
  expect((await ownerWith(deployment).run(words("deploy --no-build"))).stderr).toContain(outcome);
});
