/** Applied in order, once each. Add to the end, and never change one that has been released. */
export const migrations: readonly string[] = [
  // 1: deployments
  `create table artefacts (digest text primary key, stored_at integer not null, bytes blob not null) strict;
   create table deployments (
     seq integer primary key,
     id text not null unique,
     module text not null,
     manifest text not null,
     artefacts text not null,
     created_at integer not null,
     active integer not null
   ) strict;
   create unique index deployments_active on deployments (module) where active;
   create table current_release (revision integer not null, realm text, policy text) strict;
   insert into current_release values (0, null, null);`,

  // 2: mailboxes
  `create table mailboxes (
     name text primary key,
     queue text not null,
     source text,
     head integer not null,
     cursor integer not null,
     due_at integer,
     owner text,
     status text not null,
     updated_at integer not null,
     expires_at integer,
     trouble text,
     state text
   ) strict;
   create index mailboxes_due on mailboxes (queue, due_at) where due_at is not null and owner is null;
   create index mailboxes_owner on mailboxes (owner) where owner is not null;
   create index mailboxes_source on mailboxes (source) where source is not null;
   create index mailboxes_expiry on mailboxes (expires_at) where expires_at is not null;
   create index mailboxes_unfinished on mailboxes (status, name) where status <> 'done';
   create table messages (
     log text not null,
     seq integer not null,
     verb text,
     request_id text not null,
     at integer not null,
     envelope text,
     body text not null,
     primary key (log, seq)
   ) strict;`,

  // 3: records
  `create table records (
     space text not null,
     key text not null,
     expires_at integer,
     value text not null,
     primary key (space, key)
   ) strict;
   create index records_expiry on records (expires_at) where expires_at is not null;
   create table record_spaces (space text primary key, version integer not null) strict;`,
];
