import type { ConnectRouter } from "@connectrpc/connect";
import { FtlError } from "../../../schema/errors.ts";
import { DurableService } from "../../../schema/proto/xyz/block/ftl/v1/durable_pb.ts";
import type { Admin } from "./admin.ts";
import { cancelCall, getCall, listCalls, retryCall } from "./calls.ts";
import { listJobs, runJob } from "./cron-jobs.ts";
import { getInstance, listInstances } from "./instances.ts";
import { deleteSubscription, listSubscriptions, resetSubscription } from "./subscriptions.ts";

export function adminRoutes(router: ConnectRouter, admin: Admin): void {
  const route =
    <Request extends object, Response>(handle: (admin: Admin, request: Request) => Promise<Response>) =>
    async (request: Request): Promise<Response> => {
      // PostgreSQL's text cannot hold it, and its error would not say so.
      if (Object.values(request).some((value) => typeof value === "string" && value.includes("\0"))) {
        throw new FtlError("invalid_argument", "a name cannot contain NUL");
      }
      return handle(admin, request);
    };

  router.service(DurableService, {
    listSubscriptions: route(listSubscriptions),
    resetSubscription: route(resetSubscription),
    deleteSubscription: route(deleteSubscription),
    listAsyncCalls: route(listCalls),
    getAsyncCall: route(getCall),
    retryAsyncCall: route(retryCall),
    cancelAsyncCall: route(cancelCall),
    listFsmInstances: route(listInstances),
    getFsmInstance: route(getInstance),
    listCronJobs: route(listJobs),
    runCronJob: route(runJob),
  });
}
