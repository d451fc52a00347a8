import { type Deployment, type DeploymentStore, deploymentPin } from "../deployments.ts";
import type { Connection } from "./connection.ts";

type Row = Omit<Deployment, "artefacts"> & { artefacts: string; active: number };

const columns = "id, module, manifest, artefacts, created_at as createdAt, active";

export function sqliteDeployments(db: Connection): DeploymentStore {
  async function revision(): Promise<number> {
    const [row] = await db.all<{ revision: number }>("select revision from current_release");
    return row?.revision ?? 0;
  }

  return {
    revision,

    async missingArtefacts(digests) {
      const rows = await db.all<{ value: string }>(
        "select value from json_each(?) where value not in (select digest from artefacts)",
        JSON.stringify(digests),
      );
      return rows.map((row) => row.value);
    },

    putArtefacts: (artefacts) =>
      db.write([
        {
          sql: "insert or replace into artefacts values (?, ?, ?)",
          each: artefacts.map(({ digest, bytes }) => [digest, Date.now(), bytes]),
        },
      ]),

    async artefact(digest) {
      const [row] = await db.all<{ bytes: Uint8Array }>("select bytes from artefacts where digest = ?", digest);
      return row?.bytes;
    },

    release: () =>
      db.inTurn(async () => {
        const [[head], rows] = await Promise.all([
          db.all<{ revision: number; realm: string | null; policy: string | null }>("select * from current_release"),
          db.all<Row>(`select ${columns} from deployments where active order by module`),
        ]);
        return {
          revision: head?.revision ?? 0,
          realm: head?.realm ?? undefined,
          policy: head?.policy ? JSON.parse(head.policy) : undefined,
          deployments: rows.map(deploymentOf),
        };
      }),

    switch: ({ from, realm, policy, add, remove }) =>
      db.inTurn(async () => {
        if ((await revision()) !== from) return false;
        await db.write([
          {
            sql: "update current_release set revision = revision + 1, realm = ?, policy = ?",
            each: [[realm, JSON.stringify(policy) ?? null]],
          },
          {
            sql: "update deployments set active = 0 where active and module = ?",
            each: [...remove, ...add.map(({ module }) => module)].map((module) => [module]),
          },
          {
            sql: "insert into deployments (id, module, manifest, artefacts, created_at, active) values (?, ?, ?, ?, ?, 1)",
            each: add.map((one) => [one.id, one.module, one.manifest, JSON.stringify(one.artefacts), one.createdAt]),
          },
        ]);
        return true;
      }),

    async history(module) {
      const rows = await db.all<Row>(
        `select ${columns} from deployments where ?1 is null or module = ?1 order by seq desc`,
        module ?? null,
      );
      return rows.map((row) => ({ ...deploymentOf(row), active: row.active === 1 }));
    },

    prune: ({ keep, before }) =>
      db.write([
        {
          sql: `delete from deployments where not active and seq in (
                  select seq from (
                    select seq, row_number() over (partition by module order by seq desc) as place from deployments
                  ) where place > ?)
                and not exists (select 1 from mailboxes where source = ? || manifest)`,
          each: [[keep, deploymentPin]],
        },
        {
          sql: `delete from artefacts where stored_at < ?
                and digest not in (select value from deployments, json_each(deployments.artefacts))`,
          each: [[before]],
        },
      ]),
  };
}

function deploymentOf({ active: _, artefacts, ...rest }: Row): Deployment {
  return { ...rest, artefacts: JSON.parse(artefacts) };
}
