import type { ConnectRouter } from "@connectrpc/connect";
import { RealmService } from "../../schema/proto/xyz/block/ftl/v1/realm_pb.ts";
import { messageOf } from "../base/failure.ts";
import { BodyBudget } from "../ingress/body-budget.ts";
import type { Invoke } from "../router/call.ts";
import type { RecordStore } from "../store/records.ts";
import { Catalog, type DeployedModule } from "./calls/catalog.ts";
import { admitCall } from "./calls/inbound.ts";
import { Outbound, type OutboundOptions } from "./calls/outbound.ts";
import { refusal, sentToken, serveCall } from "./calls/serve-call.ts";
import { failed } from "./calls/wire.ts";
import { Grants } from "./grants.ts";

interface RealmsOptions extends OutboundOptions {
  records: RecordStore;
  invoke: Invoke;
}

interface Realms {
  /** For `Router.otherRealms`. */
  call: Invoke;
  /** Answers a POST to the ingress's VerbService/Call. `trace` is the `traceparent` of the ingress's span. */
  serve(request: Request, trace: string | undefined): Promise<Response>;
  /** Follows the switch to a release. */
  route(realm: string, modules: DeployedModule[]): void;
  forgetSettings(): void;
  routes(router: ConnectRouter): void;
}

const starting = "the node is starting";

/** A node's dealings with other realms: calls to them, calls from them, and their tokens. */
export function startRealms(options: RealmsOptions): Realms {
  const grants = new Grants(options.records);
  const outbound = new Outbound(options);
  const bodies = new BodyBudget(options.maxBodyBytes);
  let catalog: Catalog | undefined;

  return {
    call: (call) => (catalog ? outbound.call(call, catalog) : Promise.resolve(failed("unavailable", starting))),

    async serve(request, trace) {
      let sender: string | undefined;
      try {
        sender = await grants.callerOf(sentToken(request));
      } catch (error) {
        options.log({ level: "error", message: `a realm's token cannot be checked: ${messageOf(error)}` });
        return refusal("unavailable", "tokens cannot be checked now");
      }
      if (sender === undefined) return refusal("unauthenticated", "this needs a token from ftl realm grant");
      const current = catalog;
      if (!current) return refusal("unavailable", starting);
      const arrival = { sender, http: request.headers, trace };
      return serveCall(request, bodies, (call) => admitCall({ ...arrival, call }, current, options.invoke));
    },

    route(realm, modules) {
      catalog = new Catalog(realm, modules);
      outbound.forgetSettings();
    },
    forgetSettings: () => outbound.forgetSettings(),
    routes: (router) => void router.service(RealmService, grants.service),
  };
}
