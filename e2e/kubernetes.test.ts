import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Deployment } from "kubernetes-models/apps/v1";
import { PodDisruptionBudget } from "kubernetes-models/policy/v1";
import { Service } from "kubernetes-models/v1";
import { repoRoot, user } from "../fixtures/support/binary.ts";
import { tempDir } from "../fixtures/support/files.ts";
import { startNode } from "../fixtures/support/node.ts";

const manifests = Bun.YAML.parse(readFileSync(join(repoRoot, "templates/_cluster/kubernetes.yaml"), "utf8"));
const models = { Deployment, Service, PodDisruptionBudget };

test("the manifests fit Kubernetes' schemas", () => {
  expect(manifests.map(({ kind }) => kind)).toEqual(["Deployment", "Service", "Service", "PodDisruptionBudget"]);
  for (const manifest of manifests) expect(() => new models[manifest.kind](manifest).validate()).not.toThrow();
  expect(() => new Deployment({ spec: { ...manifests[0].spec, replicas: "three" } }).validate()).toThrow("replicas");
});

test("a node started as the Deployment says answers its probes without credentials", async () => {
  const [container] = manifests[0].spec.template.spec.containers;
  const operator = user(tempDir(), { env: { FTL_ADMIN_TOKEN: "token" } });
  const help = await operator.ok(["serve", "--help"]);
  expect(container.env.filter(({ name }) => !help.includes(name))).toEqual([]);

  const node = await startNode(operator, { args: container.args });
  const ports = { ingress: node.ingress, admin: node.endpoint };
  for (const { httpGet } of [container.readinessProbe, container.livenessProbe]) {
    expect((await fetch(ports[httpGet.port] + httpGet.path)).status).toBe(200);
  }
});
