import type { User } from "../fixtures/support/binary.ts";
import { tempDir } from "../fixtures/support/files.ts";
import { type Database, startDatabase } from "./database.ts";
import type { History } from "./history.ts";
import { Link } from "./link.ts";
import { type Address, Member } from "./member.ts";
import { buildVersion } from "./project.ts";

export const storeKinds = ["postgres", "sqlite"] as const;
export type StoreKind = (typeof storeKinds)[number];

/** What is on trial: three nodes on PostgreSQL, or one on SQLite. */
export interface Cluster {
  members: Member[];
  database: Database | undefined;
  /** Deploys the two versions by turns. A fault may well make it fail. */
  deploy(to: Address): Promise<void>;
  /** The JSON of an `ftl` command. */
  ask<Row>(args: string[], of: Address): Promise<Row[]>;
}

export async function startCluster(
  { store, binary }: { store: StoreKind; binary: string },
  history: History,
  parts: AsyncDisposableStack,
): Promise<Cluster> {
  const dir = tempDir();
  const build = (version: string): Promise<User> => buildVersion(version, history.notes.path);
  const [database, ...versions] = await Promise.all([
    store === "postgres" ? startDatabase() : undefined,
    build("v0"),
    build("v1"),
  ]);

  const members: Member[] = [];
  for (const name of database ? ["a", "b", "c"] : ["a"]) {
    const link = database && parts.use(new Link(database.url));
    const member = new Member({
      name,
      binary,
      dir,
      database: link && { link, url: await link.listen() },
      onLog: (line) => history.logged(name, line),
      onDeath: (how) => history.deaths.push(how),
    });
    members.push(parts.use(member));
    member.start();
  }

  const deployment = ({ endpoint }: Address): string[] => ["deploy", "--no-build", "--endpoint", endpoint];
  const [first] = await Promise.all(members.map((member) => member.ready()));
  await database?.prepareDisk();
  await versions[0].ok(deployment(first as Address));
  let turn = 0;
  return {
    members,
    database,
    async deploy(to) {
      const version = ++turn % 2 === 0 ? 0 : 1;
      const { code, stderr } = await versions[version].run(deployment(to));
      history.tell(`deploy of v${version} exited with ${code}: ${stderr.replaceAll("\n", " ")}`);
      if (code === 0) history.acknowledged.deploys.push({ version });
    },
    ask: (args, { endpoint }) => versions[0].json([...args, "--endpoint", endpoint]),
  };
}
