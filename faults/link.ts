import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";

/** Stands for the time after which TCP gives up on a peer that says nothing. It outlasts every timeout in the node. */
const giveUpMs = 20_000;

interface Wire {
  node: Socket;
  database: Socket;
  /** What is dropped. Once anything is, the stream has a hole, and the connection never works again. */
  drops: "nothing" | "replies" | "everything";
}

/** The network between one node and its database: a TCP proxy on loopback. */
export class Link implements Disposable {
  readonly #wires = new Set<Wire>();
  readonly #server = createServer({ noDelay: true }, (socket) => this.#accept(socket));
  readonly #target: URL;
  #mode: "open" | "refusing" | "swallowing" | "stalled" = "open";

  constructor(database: string) {
    this.#target = new URL(database);
  }

  /** Gives the database's URL by way of this link. */
  async listen(): Promise<string> {
    await once(this.#server.listen(0, "127.0.0.1"), "listening");
    const url = new URL(this.#target);
    url.port = String((this.#server.address() as AddressInfo).port);
    return url.href;
  }

  /** Closes every connection, and each new one. */
  cut(): void {
    this.#mode = "refusing";
    for (const wire of this.#wires) this.#close(wire);
  }

  /** Requests still arrive, so a commit may be made that the node never hears of. */
  dropReplies(): void {
    for (const wire of this.#wires) if (wire.drops === "nothing") wire.drops = "replies";
  }

  /** Every connection goes silent for good, and neither end is told. */
  blackHole(): void {
    this.#mode = "swallowing";
    for (const wire of this.#wires) this.#swallow(wire);
  }

  /** Holds all data back, to arrive late. */
  stall(): void {
    this.#mode = "stalled";
    for (const { node, database } of this.#wires) for (const socket of [node, database]) socket.pause();
  }

  heal(): void {
    this.#mode = "open";
    for (const { node, database } of this.#wires) for (const socket of [node, database]) socket.resume();
  }

  [Symbol.dispose](): void {
    this.cut();
    this.#server.close();
  }

  #accept(node: Socket): void {
    if (this.#mode === "refusing") return void node.destroy();
    const database = connect({ host: "127.0.0.1", port: Number(this.#target.port), noDelay: true });
    const wire: Wire = { node, database, drops: "nothing" };
    this.#wires.add(wire);
    node.on("data", (bytes) => wire.drops === "everything" || database.write(bytes));
    database.on("data", (bytes) => wire.drops !== "nothing" || node.write(bytes));
    const passOnClose = (from: Socket, to: Socket): void => {
      from.on("error", () => {});
      from.on("close", () => {
        if (wire.drops !== "everything") to.end();
        if (to.destroyed) this.#wires.delete(wire);
      });
    };
    passOnClose(node, database);
    passOnClose(database, node);
    if (this.#mode === "swallowing") this.#swallow(wire);
    if (this.#mode === "stalled") this.stall();
  }

  #swallow(wire: Wire): void {
    wire.drops = "everything";
    setTimeout(() => this.#close(wire), giveUpMs).unref();
  }

  #close(wire: Wire): void {
    this.#wires.delete(wire);
    wire.node.destroy();
    wire.database.destroy();
  }
}
