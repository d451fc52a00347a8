import { parseManifest } from "../artefact/check.ts";
import { Failure } from "../base/failure.ts";
import type { RoutedModule } from "../router/router.ts";
import type { ControllerOptions } from "./controller.ts";
import type { Member } from "./fleet.ts";

const idleMs = 30_000;

/** Runs replaced code on demand, for the agent invocations that began on it. */
export class OlderVersions {
  readonly #options: Omit<ControllerOptions, "prepare">;
  readonly #running = new Map<string, { member: Promise<Member>; timer: Timer }>();

  constructor(options: Omit<ControllerOptions, "prepare">) {
    this.#options = options;
  }

  /** `digest` is a manifest's. Its runner drains and stops once nobody has asked for it for a while. */
  async get(digest: string): Promise<RoutedModule> {
    const { fleet } = this.#options;
    const { artefact, supervisor } =
      fleet.members.find((member) => member.artefact.digest === digest) ?? (await this.#borrow(digest));
    return { schema: artefact.schema.module, digest, supervisor };
  }

  #borrow(digest: string): Promise<Member> {
    const known = this.#running.get(digest);
    if (known) {
      known.timer.refresh();
      return known.member;
    }
    const member = this.#start(digest);
    const forget = (): void => {
      clearTimeout(timer);
      this.#running.delete(digest);
    };
    const timer = setTimeout(() => {
      forget();
      member.then((started) => this.#options.fleet.drain(started)).catch(() => {});
    }, idleMs).unref();
    member.catch(forget);
    this.#running.set(digest, { member, timer });
    return member;
  }

  async #start(digest: string): Promise<Member> {
    const { store, artefacts, fleet, settings, databases } = this.#options;
    const name = `the manifest ${digest.slice(0, 12)}`;
    const bytes = await store.artefact(digest);
    if (!bytes) throw new Failure(`${name} is missing from the store`);
    const { module } = parseManifest(bytes, name);
    const artefact = await artefacts.unpack({ name: module, manifest: digest });
    const deployment = { id: digest, module, manifest: digest, artefacts: [], createdAt: Date.now() };
    const [resolved] = await settings.resolve([artefact]);
    const located = resolved && (await databases.locate(resolved));
    return fleet.launch(deployment, artefact, located?.values ?? { config: {}, secrets: {} });
  }
}
