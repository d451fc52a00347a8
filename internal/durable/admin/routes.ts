import type { ConnectRouter } from "@connectrpc/connect";
import { DurableService } from "../../../schema/proto/xyz/block/ftl/v1/durable_pb.ts";
import { type Admin, routeFor } from "./admin.ts";
import { cancelCall, getCall, listCalls, retryCall } from "./calls.ts";
import { listJobs, runJob } from "./cron-jobs.ts";
import { getInstance, listInstances } from "./instances.ts";
import { cancelInstance, moveInstance } from "./repair-instance.ts";
import { deleteSubscription, listSubscriptions, resetSubscription } from "./subscriptions.ts";

export function adminRoutes(router: ConnectRouter, admin: Admin): void {
  const route = routeFor(admin);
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
    moveFsmInstance: route(moveInstance),
    cancelFsmInstance: route(cancelInstance),
    listCronJobs: route(listJobs),
    runCronJob: route(runJob),
  });
}
