import { declsOf, type Module, type Realm, type Ref, refKey, type Verb } from "../../../schema/model.ts";
import { TypeIndex } from "../../../schema/type-index.ts";
import { type Translate, translator } from "./border.ts";

export interface DeployedModule {
  module: Module;
  /** The parts of other realms that it was built against. */
  realms?: Realm[];
}

/** A verb that is called across the border, in either direction. */
interface Crossing {
  verb: Verb;
  request: Translate | undefined;
  response: Translate | undefined;
}

/** What one release offers to other realms, and uses of them. */
export class Catalog {
  readonly #offered = new Map<string, Crossing>();
  /** By verb, then by the module that uses it: modules deployed apart may have been built against different pins. */
  readonly #used = new Map<string, Map<string, Crossing>>();

  constructor(
    readonly realm: string,
    deployed: DeployedModule[],
  ) {
    const own = new TypeIndex(deployed.map(({ module }) => module));
    for (const { module, realms = [] } of deployed) {
      for (const verb of declsOf(module, "verb").filter(({ visibility }) => visibility === "realm")) {
        this.#offered.set(refKey({ module: module.name, name: verb.name }), crossing(verb, own));
      }
      for (const realm of realms) this.#use(module.name, realm);
    }
  }

  readonly offers = (ref: Ref): boolean => this.offered(ref) !== undefined;

  offered(ref: Ref): Crossing | undefined {
    return this.#offered.get(refKey(ref));
  }

  used(ref: Ref, caller = ""): Crossing | undefined {
    const users = this.#used.get(refKey(ref));
    return users?.get(caller) ?? users?.values().next().value;
  }

  #use(user: string, realm: Realm): void {
    const index = new TypeIndex(realm.modules);
    for (const module of realm.modules) {
      for (const verb of declsOf(module, "verb")) {
        const key = refKey({ module: module.name, name: verb.name, realm: realm.name });
        this.#used.set(key, (this.#used.get(key) ?? new Map()).set(user, crossing(verb, index)));
      }
    }
  }
}

function crossing(verb: Verb, index: TypeIndex): Crossing {
  return {
    verb,
    request: translator(verb.request, index, "request", verb.strict),
    response: translator(verb.response, index, "response"),
  };
}
