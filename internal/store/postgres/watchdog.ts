import { connect, type Socket } from "node:net";
import type postgres from "postgres";

const patienceMs = 1500;
const askAgainMs = 1000;

/**
 * Gives up connections that have gone silent, long before a query's timeout. A slow database is not a silent one, so
 * it first asks over a new connection whether the server is doing anything for this node.
 */
export class Watchdog {
  readonly #sockets = new Set<Socket>();
  readonly #isServerIdle: () => Promise<boolean>;

  constructor(isServerIdle: () => Promise<boolean>) {
    this.#isServerIdle = isServerIdle;
  }

  /** The `socket` option of the clients that it guards. */
  readonly socket = (
    { path }: { path?: string | false | undefined },
    host: string,
    port: number,
  ): postgres.SocketLike => {
    const socket = (path ? connect(path) : connect(port, host)).setNoDelay(true);
    this.#sockets.add(socket);
    // The client hears of errors itself, once it has the socket. Its type has no room for the overloads of `end`.
    return socket.on("error", () => {}).once("close", () => this.#sockets.delete(socket)) as postgres.SocketLike;
  };

  /** For work on a connection that is reserved already, since the wait for one says nothing about the network. */
  async watch<T>(work: Promise<T>): Promise<T> {
    let waiting = true;
    const check = async (): Promise<void> => {
      // What silenced one connection has most likely silenced the idle ones too.
      const suspects = [...this.#sockets];
      // Twice, or a reply that is on its way would be taken for lost.
      const isIdle = async (): Promise<boolean> => (await this.#isServerIdle().catch(() => false)) && waiting;
      if ((await isIdle()) && (await isIdle())) {
        for (const socket of suspects) socket.destroy(new Error("the connection went silent"));
      }
      if (waiting) timer = setTimeout(check, askAgainMs);
    };
    let timer = setTimeout(check, patienceMs);
    try {
      return await work;
    } finally {
      waiting = false;
      clearTimeout(timer);
    }
  }
}
