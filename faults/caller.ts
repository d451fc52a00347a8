import { messageOf } from "../internal/base/failure.ts";
import type { Chance } from "./chance.ts";
import type { History } from "./history.ts";
import type { Member } from "./member.ts";

interface Request {
  path: string;
  /** With one, it is a POST. */
  body?: () => object;
  headers?: Record<string, string>;
  /** Statuses that settle it, other than 200 and 204. */
  settledBy?: number[];
  /** A verb answers it, so a runner's crash gives a 500. An agent's invocation is made again instead. */
  toVerb?: true;
}

const patienceMs = 1500;
/** A result that is not ready, a full disk, and a store or a module that is away. */
const excused = [202, 429, 503];

/** A client behind a load balancer, which repeats a request on any node until it has an answer. */
export class Caller {
  readonly #members: () => Member[];
  readonly #history: History;
  readonly #chance: Chance;
  readonly #abandoned: AbortSignal;

  constructor(parts: { members: () => Member[]; history: History; chance: Chance; abandoned: AbortSignal }) {
    this.#members = parts.members;
    this.#history = parts.history;
    this.#chance = parts.chance;
    this.#abandoned = parts.abandoned;
  }

  /** Throws on an answer that no fault excuses, and once the trial is abandoned. */
  async send<Reply = void>({ path, body, headers, settledBy = [], toVerb }: Request): Promise<Reply> {
    for (;;) {
      this.#abandoned.throwIfAborted();
      const { name, address } = this.#chance.pick(this.#members());
      const init = { method: body ? "POST" : "GET", body: body && JSON.stringify(body()), headers };
      const what = `${init.method} ${path} ${init.body ?? ""} on ${name}`;
      const answer = address && (await exchange(address.ingress + path, init));
      if (answer) {
        const { status = 0, text } = answer;
        if ([200, 204, ...settledBy].includes(status)) return text ? JSON.parse(text) : (undefined as Reply);
        const isExcused = status === 0 || excused.includes(status) || (toVerb && status === 500);
        if (!isExcused) throw new Error(`${what} gave ${status} ${text}`);
        if (status !== 202) this.#history.tell(`client: ${what} gave ${status} ${text}`);
      }
      await Bun.sleep(answer ? 100 : 30);
    }
  }
}

async function exchange(url: string, init: RequestInit): Promise<{ status?: number; text: string }> {
  try {
    const response = await fetch(url, { ...init, signal: AbortSignal.timeout(patienceMs) });
    return { status: response.status, text: await response.text() };
  } catch (error) {
    return { text: messageOf(error) };
  }
}
