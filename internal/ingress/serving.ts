import type { VerbRefHooks } from "../../schema/codec/codecs.ts";
import type { RoutePolicy } from "../../schema/http/policy.ts";
import { declsOf, type Module, type Realm, type Ref, refKey } from "../../schema/model.ts";
import { TypeIndex } from "../../schema/type-index.ts";
import type { Schemes } from "../auth/schemes.ts";
import type { Log } from "../base/log.ts";
import type { Invoke } from "../router/call.ts";
import type { AgentGateway } from "./agent-gateway.ts";
import type { BodyBudget } from "./body-budget.ts";

/** What the endpoints of every release use. */
export interface Services {
  invoke: Invoke;
  agents: AgentGateway;
  bodies: BodyBudget;
  schemes: Schemes;
  log: Log;
  /** Origins that may use every route. */
  allowOrigins: string[];
  /** The public URL of the ingress port. */
  nodeUrl: string;
  /** Keeps the connection open however long the answer takes. */
  hold(request: Request): void;
}

export interface RoutedRelease {
  realm: string;
  modules: Module[];
  /** The parts of other realms that the modules use. */
  realms?: Realm[];
  policy: RoutePolicy;
  /** Modules of the release that could not start, whose routes are therefore unknown. */
  unstarted?: string[];
}

/** One release, as the ingress serves it. */
export interface Serving extends Services, RoutedRelease {
  index: TypeIndex;
  /** For reading what the public sends. */
  verbRefs: VerbRefHooks;
}

export function servingOf(services: Services, release: RoutedRelease): Serving {
  const index = new TypeIndex(release.modules, release.realms);
  return { ...services, ...release, index, verbRefs: publicVerbRefs(release.modules) };
}

/** The public may hand over only a verb that it could call itself. */
function publicVerbRefs(modules: Module[]): VerbRefHooks {
  const open = new Set(
    modules.flatMap((module) =>
      declsOf(module, "verb").flatMap(({ name, ingress, auth }) =>
        ingress && !auth ? [`${module.name}.${name}`] : [],
      ),
    ),
  );
  return {
    decode(ref) {
      if (!open.has(refKey(ref))) throw new Error(`there is no verb ${refKey(ref)} with a route`);
      return ref;
    },
    encode: (value) => value as Ref,
  };
}
