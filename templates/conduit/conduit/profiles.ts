import type { HttpRequest, SqlFragment, Unit } from "ftl";
import { db } from "./db";
import { notFound } from "./errors";
import { signedIn, viewerOf } from "./tokens";

export interface Profile {
  username: string;
  bio: string | null;
  image: string | null;
  following: boolean;
}

export interface ProfileResponse {
  profile: Profile;
}

type ProfileRequest = HttpRequest<Unit, { username: string }>;

//ftl:ingress GET /api/profiles/{username}
export async function getProfile(request: ProfileRequest): Promise<ProfileResponse> {
  return readProfile(request.pathParameters.username, await viewerOf(request));
}

//ftl:ingress POST /api/profiles/{username}/follow
export async function follow(request: ProfileRequest): Promise<ProfileResponse> {
  const me = await signedIn(request);
  const { username } = request.pathParameters;
  await db`insert into follows select ${me}, id from users where ${named(username)} on conflict do nothing`;
  return readProfile(username, me);
}

//ftl:ingress DELETE /api/profiles/{username}/follow
export async function unfollow(request: ProfileRequest): Promise<ProfileResponse> {
  const me = await signedIn(request);
  const { username } = request.pathParameters;
  await db`delete from follows using users where follower_id = ${me} and followed_id = id and ${named(username)}`;
  return readProfile(username, me);
}

/** The `Profile` of the row `users` in a query, as `viewer` sees it. */
export function profileFor(viewer: number | null): SqlFragment {
  return db`json_build_object(
    'username', users.username, 'bio', users.bio, 'image', users.image,
    'following', exists (select from follows where follower_id = ${viewer} and followed_id = users.id))`;
}

/** Picks a row of `users` by its name, in any case. */
export function named(username: string): SqlFragment {
  return db`lower(users.username) = lower(${username})`;
}

async function readProfile(username: string, viewer: number | null): Promise<ProfileResponse> {
  const [row] = await db<
    ProfileResponse[]
  >`select ${profileFor(viewer)} as profile from users where ${named(username)}`;
  return row ?? notFound("profile");
}
