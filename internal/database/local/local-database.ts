import { once } from "node:events";
import { createServer, type Server } from "node:net";
import { resolve } from "node:path";
import { Failure, messageOf, systemCode } from "../../base/failure.ts";
import { lockFolder } from "../../store/sqlite/lock.ts";
import { newAddress, removeAddress, socketPath, urlOf } from "./address.ts";
import { eraseData, postgresVersion, prepareData } from "./data-folder.ts";
import { Engine } from "./engine.ts";
import { Session } from "./session.ts";
import { Turns, type TurnsOptions } from "./turns.ts";

/** A parameter of a connection, by which `ftl db` makes itself known to the process that serves the database. */
export const commandParameter = "ftl.command";

const serverParameters = {
  server_version: `${postgresVersion}.0`,
  server_encoding: "UTF8",
  client_encoding: "UTF8",
  DateStyle: "ISO, MDY",
  TimeZone: "UTC",
  integer_datetimes: "on",
  standard_conforming_strings: "on",
};

const lockAttempts = 10;

interface LocalOptions extends Pick<TurnsOptions, "warn">, Partial<Pick<TurnsOptions, "patienceMs">> {
  /** `module.name`. */
  key: string;
  dir: string;
  /** Its data need not outlast the machine, so a commit does not wait for the disk. */
  scratch?: boolean;
  /** A connection of `ftl db` has closed. */
  onCommand?(): void;
}

interface Running {
  engine: Engine;
  turns: Turns;
}

/** A PostgreSQL server made of PGlite and a socket. PGlite starts when it is needed, and again if it dies. */
export class LocalDatabase {
  readonly url: string;
  readonly #options: LocalOptions;
  readonly #lock: { close(): void };
  readonly #server: Server;
  /** With the engine that each was admitted to. */
  readonly #sessions = new Map<Session, Running | undefined>();
  readonly #commands = new WeakSet<Session>();
  #running: Running | undefined;
  #changes: Promise<unknown> = Promise.resolve();
  #connections = 0;
  #stopped = false;

  static async open(options: LocalOptions): Promise<LocalDatabase> {
    const database = new LocalDatabase({ ...options, dir: resolve(options.dir) }, await lockDatabase(options));
    await once(database.#server, "listening").catch(async (error) => {
      await database.stop();
      throw error;
    });
    return database;
  }

  private constructor(options: LocalOptions, lock: { close(): void }) {
    this.#options = options;
    this.#lock = lock;
    const address = newAddress(options.dir);
    this.url = urlOf(address);
    this.#server = createServer((socket) => {
      const session = new Session(++this.#connections, socket, {
        admit: (session, parameters) => this.#admit(session, parameters.get(commandParameter)),
        ready: (session) => this.#sessions.get(session)?.turns.ready(session),
        cancel: (id) => this.#running?.turns.cancel(id),
        closed: (session) => this.#closed(session),
      });
      this.#sessions.set(session, undefined);
    }).listen(socketPath(address));
  }

  /** Ends the connection whose transaction is under way, if there is one. */
  rollBack(): void {
    this.#running?.turns.holder?.end({ code: "57P01", message: "the transaction was left open, and rolled back" });
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    this.#server.close();
    for (const session of this.#sessions.keys()) session.end();
    await this.#inTurn(() => this.#stopEngine());
    removeAddress(this.#options.dir);
    this.#lock.close();
  }

  async #admit(session: Session, command: string | undefined): Promise<Record<string, string>> {
    if (command !== undefined) this.#commands.add(session);
    await this.#seat(session, { erase: command === "reset" });
    return serverParameters;
  }

  /** Gives a session to the engine, which is started if need be. */
  #seat(session: Session, { erase = false } = {}): Promise<void> {
    return this.#inTurn(async () => {
      if (this.#stopped || session.closed) return;
      if (erase) {
        await this.#stopEngine();
        await eraseData(this.#options.dir);
      }
      this.#running ??= await this.#startEngine();
      if (session.closed) return;
      this.#sessions.set(session, this.#running);
      this.#running.turns.adopt(session);
    }).catch((error) => {
      const hint = error instanceof Failure && error.hint ? `; ${error.hint}` : "";
      session.end({ code: "58000", message: messageOf(error) + hint });
    });
  }

  #closed(session: Session): void {
    this.#sessions.get(session)?.turns.closed(session);
    this.#sessions.delete(session);
    if (this.#commands.has(session) && !this.#stopped) this.#options.onCommand?.();
  }

  async #startEngine(): Promise<Running> {
    const { dir, key, scratch, warn, patienceMs = 10_000 } = this.#options;
    const engine = new Engine(await prepareData(dir, { key, durable: !scratch }), !scratch);
    await engine.started.catch((error) => {
      throw new Failure(`${dir} does not open: ${messageOf(error)}`, `to start again empty: ftl db reset ${key}`);
    });
    const running = { engine, turns: new Turns(engine, { patienceMs, warn }) };
    void engine.ended.then((cause) => this.#engineEnded(running, cause));
    return running;
  }

  /** Only one client can have been in a statement or a transaction. The others go on in a new engine. */
  #engineEnded(ended: Running, cause: string): void {
    const message = `the local database restarts: ${cause}`;
    const crashed = this.#running === ended;
    if (crashed) {
      this.#running = undefined;
      this.#options.warn(message);
    }
    for (const session of [...this.#sessions.keys()].filter((session) => this.#sessions.get(session) === ended)) {
      if (crashed && !ended.turns.hasState(session)) void this.#seat(session);
      else session.end({ code: "57P01", message });
    }
  }

  async #stopEngine(): Promise<void> {
    const running = this.#running;
    this.#running = undefined;
    await running?.engine.stop();
  }

  #inTurn(change: () => Promise<void>): Promise<void> {
    const result = this.#changes.then(change);
    this.#changes = result.catch(() => {});
    return result;
  }
}

/** Each attempt waits a little: `ftl db shell` lets go when it sees that a node has started. */
export async function lockDatabase({ dir, key }: Pick<LocalOptions, "dir" | "key">): Promise<{ close(): void }> {
  for (let attempt = 1; ; attempt++) {
    try {
      return lockFolder(dir);
    } catch (error) {
      if (systemCode(error) !== "SQLITE_BUSY") throw error;
      if (attempt === lockAttempts)
        throw new Failure(
          `another process has the database ${key} open`,
          "end the transaction in ftl db shell, or leave it",
        );
      await Bun.sleep(100);
    }
  }
}
