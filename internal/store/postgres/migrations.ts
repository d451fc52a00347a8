/** Applied in order, once each. Add to the end, and never change one that has been released. */
export const migrations: readonly string[] = [
  // 1: deployments
  `create table ftl_artefacts (digest text primary key, stored_at bigint not null, bytes bytea not null);
   create table ftl_deployments (
     seq bigint generated always as identity primary key,
     id text not null unique,
     module text collate "C" not null,
     manifest text not null,
     artefacts text[] not null,
     created_at bigint not null,
     active boolean not null
   );
   create unique index ftl_deployments_active on ftl_deployments (module) where active;
   create table ftl_release (revision bigint primary key, realm text, policy text);
   insert into ftl_release values (0, null, null);`,

  // 2: mailboxes, and the sessions that own them
  `create table ftl_mailboxes (
     name text collate "C" primary key,
     queue text collate "C" not null,
     source text collate "C",
     head bigint not null,
     cursor bigint not null,
     due_at bigint,
     owner text collate "C",
     status text collate "C" not null,
     updated_at bigint not null,
     expires_at bigint,
     trouble text,
     state text
   ) with (fillfactor = 70, autovacuum_vacuum_scale_factor = 0.02);
   create index ftl_mailboxes_due on ftl_mailboxes (queue, due_at) where due_at is not null and owner is null;
   create index ftl_mailboxes_owner on ftl_mailboxes (owner) where owner is not null;
   create index ftl_mailboxes_source on ftl_mailboxes (source) where source is not null;
   create index ftl_mailboxes_expiry on ftl_mailboxes (expires_at) where expires_at is not null;
   create index ftl_mailboxes_unfinished on ftl_mailboxes (status, name) where status <> 'done';
   create table ftl_messages (
     log text collate "C" not null,
     seq bigint not null,
     verb text,
     request_id text not null,
     at bigint not null,
     envelope text,
     body text not null,
     primary key (log, seq)
   );
   create table ftl_sessions (
     id text collate "C" primary key,
     host text not null,
     client text not null,
     expires_at timestamptz not null
   );`,

  // 3: records
  `create table ftl_records (
     space text collate "C" not null,
     key text collate "C" not null,
     expires_at bigint,
     value text not null,
     primary key (space, key)
   );
   create index ftl_records_expiry on ftl_records (expires_at) where expires_at is not null;
   create table ftl_record_spaces (space text collate "C" primary key, version bigint not null);`,
];
