create table users (
  id integer generated always as identity primary key,
  username text not null,
  email text not null,
  password_hash text not null,
  bio text,
  image text
);

create unique index users_username on users (lower(username));
create unique index users_email on users (lower(email));

create table follows (
  follower_id integer not null references users on delete cascade,
  followed_id integer not null references users on delete cascade,
  primary key (follower_id, followed_id)
);

-- One row: the key that signs tokens unless the secret jwtKey is set. Each database draws its own.
create table signing_key (key text not null);
insert into signing_key values (concat(gen_random_uuid(), gen_random_uuid(), gen_random_uuid()));
