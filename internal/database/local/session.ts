import type { Socket } from "node:net";
import { fatalError, message, split, statementNameAt, stringsOf, typeOf } from "./wire.ts";

const requests = { cancel: 80877102, ssl: 80877103, gss: 80877104 };
const copyIn = /^(\s|--[^\n]*\n)*copy\b[^;]*\bfrom\s+stdin\b/i;

interface SessionListener {
  /** Resolves, once it may send queries, to the server's parameters. */
  admit(session: Session, parameters: Map<string, string>): Promise<Record<string, string>>;
  /** It has gained a batch. */
  ready(session: Session): void;
  cancel(id: number): void;
  closed(session: Session): void;
}

/** Messages up to a point at which their client waits for an answer. */
export interface Batch {
  bytes: Buffer;
  /** Its client has already been told to send the rows of a `COPY`. */
  copying: boolean;
  /** The statements that it prepares, each with its message, and those that it closes. */
  statements: [name: string, parse: Buffer | undefined][];
}

/** One client's connection: cuts what it sends into batches that can run in a session that it shares with others. */
export class Session {
  readonly id: number;
  closed = false;
  readonly #batches: Batch[] = [];
  readonly #socket: Socket;
  readonly #listener: SessionListener;
  /** As of the last batch that was taken. */
  readonly #statements = new Map<string, Buffer>();
  #started = false;
  #received: Buffer[] = [];
  #missing = 0;
  #pending: Buffer[] = [];
  #pendingStatements: Batch["statements"] = [];
  #copying = false;

  constructor(id: number, socket: Socket, listener: SessionListener) {
    this.id = id;
    this.#socket = socket;
    this.#listener = listener;
    socket.on("data", (chunk: Buffer) => this.#receive(chunk));
    socket.on("error", () => this.end());
    socket.on("close", () => this.end());
  }

  get waiting(): boolean {
    return this.#batches.length > 0;
  }

  nextBatch(): Batch | undefined {
    const batch = this.#batches.shift();
    for (const [name, parse] of batch?.statements ?? []) {
      if (parse) this.#statements.set(name, parse);
      else this.#statements.delete(name);
    }
    return batch;
  }

  write(bytes: Uint8Array): void {
    if (!this.closed) this.#socket.write(bytes);
  }

  end(error?: { code: string; message: string }): void {
    if (this.closed) return;
    if (error) this.write(fatalError(error.code, error.message));
    this.closed = true;
    this.#batches.length = 0;
    this.#socket.end();
    this.#listener.closed(this);
  }

  /** The messages that free its prepared statements. */
  farewell(): Buffer[] {
    return [...this.#statements.keys()].map((name) => message("C", `S${name}\0`));
  }

  /** The messages that prepare its statements again. One that no longer parses does not stop the rest. */
  preparations(): Buffer[] {
    return [...this.#statements.values()].flatMap((parse) => [parse, message("S")]);
  }

  #receive(chunk: Buffer): void {
    if (this.closed) return;
    // The first message has no letter.
    if (!this.#started && this.#received.length === 0) this.#received.push(Buffer.from("\0"));
    this.#received.push(chunk);
    this.#missing -= chunk.length;
    if (this.#missing > 0) return;
    const { messages, rest, needed } = split(Buffer.concat(this.#received));
    this.#received = rest.length > 0 ? [rest] : [];
    this.#missing = rest.length > 0 ? needed - rest.length : 0;
    for (const bytes of messages) {
      if (this.closed) return;
      if (this.#started) this.#take(bytes);
      else this.#greet(bytes);
    }
  }

  #greet(bytes: Buffer): void {
    const code = bytes.length < 9 ? 0 : bytes.readInt32BE(5);
    if (code === requests.ssl || code === requests.gss) {
      this.write(Buffer.from("N"));
    } else if (code >> 16 !== 3) {
      if (code === requests.cancel && bytes.length >= 13) this.#listener.cancel(bytes.readInt32BE(9));
      this.end();
    } else {
      this.#started = true;
      void this.#admit(stringsOf(bytes, 9));
    }
  }

  async #admit(words: string[]): Promise<void> {
    const asked = new Map(words.flatMap((word, at) => (at % 2 === 0 ? [[word, words[at + 1] ?? ""] as const] : [])));
    const parameters = Object.entries(await this.#listener.admit(this, asked));
    const key = Buffer.alloc(8);
    key.writeInt32BE(this.id);
    const statuses = parameters.map(([name, value]) => message("S", `${name}\0${value}\0`));
    this.write(Buffer.concat([message("R", Buffer.alloc(4)), ...statuses, message("K", key), message("Z", "I")]));
  }

  #take(bytes: Buffer): void {
    const type = typeOf(bytes);
    if (type === "X") {
      this.end();
      return;
    }
    // PostgreSQL ignores what is left of a COPY that has failed.
    if (!this.#copying && "dcf".includes(type)) return;
    this.#pending.push(this.#withOwnStatement(bytes));
    if (type === "Q" && copyIn.test(bytes.toString("utf8", 5))) {
      // PGlite cannot wait in the middle of a statement, so the rows are gathered first.
      this.#copying = true;
      this.write(message("G", Buffer.alloc(3)));
    } else if ((this.#copying ? "cf" : "QSHF").includes(type)) {
      // Any other COPY fails on this instead of waiting, and everything else ignores it.
      if (type === "Q") this.#pending.push(message("f", "a local database takes COPY FROM STDIN only by itself\0"));
      const statements = this.#pendingStatements.splice(0);
      this.#batches.push({ bytes: Buffer.concat(this.#pending), copying: this.#copying, statements });
      this.#pending = [];
      this.#copying = false;
      this.#listener.ready(this);
    }
  }

  /** The connections of a pool all use the same names for their prepared statements. */
  #withOwnStatement(bytes: Buffer): Buffer {
    const at = statementNameAt(bytes);
    if (at === undefined) return bytes;
    const type = typeOf(bytes);
    const prefix = `${this.id}_`;
    const name = (): string => prefix + bytes.toString("utf8", at, bytes.indexOf(0, at));
    const renamed = message(type, bytes.subarray(5, at), prefix, bytes.subarray(at));
    if (type === "P" || type === "C") this.#pendingStatements.push([name(), type === "P" ? renamed : undefined]);
    return renamed;
  }
}
