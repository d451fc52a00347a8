import type { Sql } from "postgres";
import type { Deployment, DeploymentStore } from "../deployments.ts";
import { deploymentPin } from "../deployments.ts";

type Head = { revision: number; realm: string | null; policy: string | null };

export function postgresDeployments(sql: Sql): DeploymentStore {
  return {
    async missingArtefacts(digests) {
      const rows = await sql<{ digest: string }[]>`
        select digest from unnest(${digests}::text[]) with ordinality as wanted (digest, place)
        where not exists (select from ftl_artefacts where digest = wanted.digest) order by place`;
      return rows.map((row) => row.digest);
    },

    async putArtefacts(artefacts) {
      // One order, or two uploads that share files would deadlock.
      const sorted = artefacts.toSorted((a, b) => (a.digest < b.digest ? -1 : 1));
      if (sorted.length === 0) return;
      await sql.batch(
        sorted.map(
          ({ digest, bytes }) =>
            sql`insert into ftl_artefacts values (${digest}, ${Date.now()}, ${bytes})
                on conflict (digest) do update set stored_at = excluded.stored_at, bytes = excluded.bytes`,
        ),
      );
    },

    async artefact(digest) {
      const [row] = await sql<{ bytes: Uint8Array }[]>`select bytes from ftl_artefacts where digest = ${digest}`;
      return row?.bytes;
    },

    async revision() {
      const [row] = await sql<Head[]>`select revision from ftl_release`;
      return row?.revision ?? 0;
    },

    async release() {
      const [row] = await sql<(Head & { deployments: Deployment[] | null })[]>`
        select *, (
          select json_agg(active order by module) from (
            select id, module, manifest, artefacts, created_at as "createdAt" from ftl_deployments where active
          ) as active
        ) as deployments from ftl_release`;
      return {
        revision: row?.revision ?? 0,
        realm: row?.realm ?? undefined,
        policy: row?.policy ? JSON.parse(row.policy) : undefined,
        deployments: row?.deployments ?? [],
      };
    },

    switch: ({ from, realm, policy, add, remove }) =>
      sql.begin(async (tx) => {
        const moved = await tx`
          update ftl_release set revision = revision + 1, realm = ${realm}, policy = ${JSON.stringify(policy) ?? null}
          where revision = ${from}`;
        if (moved.count === 0) return false;
        const replaced = [...remove, ...add.map(({ module }) => module)];
        await tx.batch([
          tx`update ftl_deployments set active = false where active and module = any(${replaced}::text[])`,
          ...add.map(
            ({ id, module, manifest, artefacts, createdAt }) => tx`
              insert into ftl_deployments (id, module, manifest, artefacts, created_at, active)
              values (${id}, ${module}, ${manifest}, ${artefacts}::text[], ${createdAt}, true)`,
          ),
        ]);
        return true;
      }),

    history: async (module) => [
      ...(await sql<(Deployment & { active: boolean })[]>`
        select id, module, manifest, artefacts, created_at as "createdAt", active from ftl_deployments
        where module = coalesce(${module ?? null}, module) order by seq desc`),
    ],

    async prune({ keep, before }) {
      await sql.batch([
        sql`delete from ftl_deployments where not active and seq in (
              select seq from (
                select seq, row_number() over (partition by module order by seq desc) as place from ftl_deployments
              ) as ranked where place > ${keep})
            and (select true from ftl_mailboxes where source = ${deploymentPin} || manifest order by source limit 1) is null`,
        sql`delete from ftl_artefacts where stored_at < ${before}
            and digest not in (select unnest(artefacts) from ftl_deployments)`,
      ]);
    },
  };
}
