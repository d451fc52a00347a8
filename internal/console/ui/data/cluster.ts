import { createContext, use } from "react";
import type { Decl, Module, Realm, Schema } from "../../../../schema/model.ts";
import { TypeIndex } from "../../../../schema/type-index.ts";
import type { Api } from "./api.ts";

/** What every page needs. It changes only with a deploy. */
interface Cluster {
  api: Api;
  realm: string | undefined;
  version: string;
  ingressUrl: string;
  modules: Module[];
  otherRealms: Realm[];
  index: TypeIndex;
}

export const ClusterContext = createContext<Cluster | undefined>(undefined);

export function useCluster(): Cluster {
  const cluster = use(ClusterContext);
  if (!cluster) throw new Error("a page was drawn before the schema had loaded");
  return cluster;
}

export async function loadCluster(api: Api): Promise<Cluster> {
  const [{ realm, version, ingressUrl }, { json }] = await Promise.all([
    api.admin.getStatus({}),
    api.admin.getSchema({}),
  ]);
  const { realms }: Schema = JSON.parse(json);
  const modules = realms.find(({ external }) => !external)?.modules ?? [];
  const otherRealms = realms.filter(({ external }) => external);
  return { api, realm, version, ingressUrl, modules, otherRealms, index: new TypeIndex(modules, otherRealms) };
}

/** Every declaration of a kind, with its name as `module.name`. */
export function allOf<Kind extends Decl["kind"]>(modules: Module[], kind: Kind) {
  return modules.flatMap((module) =>
    module.decls
      .filter((decl): decl is Decl & { kind: Kind } => decl.kind === kind)
      .map((decl) => ({ module: module.name, name: `${module.name}.${decl.name}`, decl })),
  );
}
