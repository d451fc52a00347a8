create table articles (
  id integer generated always as identity primary key,
  author_id integer not null references users on delete cascade,
  slug text not null unique,
  title text not null,
  description text not null,
  body text not null,
  tag_list text[] not null,
  created_at timestamptz not null default now(),
  updated_at timestamptz not null default now()
);

create index on articles (author_id, id);
create index on articles using gin (tag_list);

create table favorites (
  article_id integer not null references articles on delete cascade,
  user_id integer not null references users on delete cascade,
  primary key (article_id, user_id)
);

create index on favorites (user_id);

create table comments (
  id integer generated always as identity primary key,
  article_id integer not null references articles on delete cascade,
  author_id integer not null references users on delete cascade,
  body text not null,
  created_at timestamptz not null default now(),
  updated_at timestamptz not null default now()
);

create index on comments (article_id);
