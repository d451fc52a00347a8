import { messageOf } from "../internal/base/failure.ts";
import { Caller } from "./caller.ts";
import { Chance } from "./chance.ts";
import { clients } from "./clients.ts";
import type { History } from "./history.ts";
import type { Member } from "./member.ts";

/** A pace that leaves two cores enough for the cluster. */
const meanRestMs = 120;
const rareEvery = 12;

/** All the clients, at work until they are told to finish. */
export class Load implements Disposable {
  /** The nodes that the load balancer knows. */
  members: Member[];
  /** The turns that are under way. */
  readonly unanswered = new Set<string>();
  readonly #abandon = new AbortController();
  #finishing = false;

  constructor(members: Member[], history: History, seed: number) {
    this.members = members;
    for (const [sort, { count, turn }] of Object.entries(clients)) {
      for (let index = 0; index < count; index++) void this.#run(`${sort}${index}`, turn, history, seed);
    }
  }

  /** No new turn begins. */
  finish(): void {
    this.#finishing = true;
  }

  [Symbol.dispose](): void {
    this.finish();
    this.#abandon.abort();
  }

  async #run(client: string, turn: (typeof clients)[string]["turn"], history: History, seed: number): Promise<void> {
    const abandoned = this.#abandon.signal;
    const caller = new Caller({ members: () => this.members, history, chance: new Chance(seed, client), abandoned });
    for (let n = 0; !this.#finishing; n++) {
      const key = `${client}-${n}`;
      const chance = new Chance(seed, key);
      this.unanswered.add(key);
      try {
        await turn({ caller, history, chance, client, key, rare: n % rareEvery === 0, abandoned });
      } catch (error) {
        if (!abandoned.aborted) history.surprises.push(messageOf(error));
      }
      this.unanswered.delete(key);
      await Bun.sleep(chance.between(0, 2 * meanRestMs));
    }
  }
}
