import { Code, ConnectError, type Interceptor, type ServiceImpl } from "@connectrpc/connect";
import { version } from "../../package.json";
import { FtlError, httpStatus } from "../../schema/errors.ts";
import { routesOf } from "../../schema/http/routes.ts";
import { declsOf } from "../../schema/model.ts";
import type { AdminService } from "../../schema/proto/xyz/block/ftl/v1/admin_pb.ts";
import { assembleSchema } from "../artefact/assemble-schema.ts";
import { Failure, messageOf } from "../base/failure.ts";
import type { Controller } from "../controller/controller.ts";
import type { Fleet } from "../controller/fleet.ts";
import type { Deployment } from "../store/deployments.ts";

export function adminService(
  controller: Controller,
  fleet: Fleet,
  ingressUrl: string,
  broken: () => Map<string, string>,
): ServiceImpl<typeof AdminService> {
  return {
    getStatus: () => ({
      version,
      realm: controller.release?.realm,
      ingressUrl,
      modules: [
        ...[...broken()]
          .filter(([name]) => !controller.release?.deployments.some(({ module }) => module === name))
          .map(([name, cause]) => ({ name, state: "failing", error: `cannot start: ${cause}` })),
        ...controller.unstarted.map(({ deployment, cause }) => ({
          ...deployed(deployment),
          state: "failing",
          error: cause,
        })),
        ...fleet.members.map(({ deployment, artefact, supervisor }) => {
          const verbs = declsOf(artefact.schema.module, "verb");
          return {
            ...deployed(deployment),
            verbs: verbs.map(({ name }) => name),
            routes: routesOf(artefact.schema.module).map(({ method, path }) => `${method} ${path}`),
            ...supervisor.status(),
          };
        }),
      ].sort((a, b) => a.name.localeCompare(b.name)),
    }),

    getSchema() {
      const name = controller.release?.realm;
      const schemas = fleet.members.map(({ artefact }) => artefact.schema);
      return { json: JSON.stringify(name === undefined ? { realms: [] } : assembleSchema(name, schemas)) };
    },
  };
}

function deployed({ module, id, createdAt }: Deployment): { name: string; deployment: string; deployedAt: string } {
  return { name: module, deployment: id, deployedAt: new Date(createdAt).toISOString() };
}

/** Refuses a command that found this node on the default port, but belongs to another project. */
export function sameRealm(controller: Controller): Interceptor {
  return (next) => (request) => {
    const wanted = request.header.get("ftl-realm");
    const served = controller.release?.realm;
    if (wanted === null || served === undefined || wanted === served) return next(request);
    throw new ConnectError(`the node there serves the realm ${served}, not ${wanted}`, Code.FailedPrecondition);
  };
}

/** Connect would hide every other error as "internal error", but the operator may know the cause. */
export const explainErrors: Interceptor = (next) => (request) =>
  next(request).catch((error: unknown) => {
    if (error instanceof ConnectError) throw error;
    if (error instanceof FtlError)
      throw new ConnectError(error.message, Object.keys(httpStatus).indexOf(error.code) + 1);
    if (!(error instanceof Failure)) throw new ConnectError(messageOf(error), Code.Internal);
    throw new ConnectError(error.hint ? `${error.message}\n  ${error.hint}` : error.message, Code.FailedPrecondition);
  });
