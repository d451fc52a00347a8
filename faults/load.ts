import { messageOf } from "../internal/base/failure.ts";
import { Caller } from "./caller.ts";
import { Chance } from "./chance.ts";
import { clients, type Turn } from "./clients.ts";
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
  readonly #history: History;
  readonly #seed: number;
  #finishing = false;

  constructor(members: Member[], history: History, seed: number) {
    this.members = members;
    this.#history = history;
    this.#seed = seed;
    for (const [sort, { count, turn }] of Object.entries(clients)) {
      for (let index = 0; index < count; index++) void this.#run(`${sort}${index}`, turn);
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

  /** One more piece of work, which goes to `members` alone if they are given. */
  async once(
    key: string,
    work: (turn: Pick<Turn, "caller" | "history">) => Promise<void>,
    members?: Member[],
  ): Promise<void> {
    const history = this.#history;
    const abandoned = this.#abandon.signal;
    const chance = new Chance(this.#seed, "caller", key);
    this.unanswered.add(key);
    try {
      await work({
        caller: new Caller({ members: () => members ?? this.members, history, chance, abandoned }),
        history,
      });
    } catch (error) {
      if (!abandoned.aborted) history.surprises.push(messageOf(error));
    }
    this.unanswered.delete(key);
  }

  async #run(client: string, turn: (turn: Turn) => Promise<void>): Promise<void> {
    for (let n = 0; !this.#finishing; n++) {
      const key = `${client}-${n}`;
      const chance = new Chance(this.#seed, key);
      await this.once(key, (parts) => turn({ ...parts, chance, client, key, rare: n % rareEvery === 0 }));
      await Bun.sleep(chance.between(0, 2 * meanRestMs));
    }
  }
}
