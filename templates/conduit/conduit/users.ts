import type { HttpRequest, HttpResponse, Unit } from "ftl";
import { db } from "./db";
import { notFound, Problem } from "./errors";
import { signedIn, tokenFor } from "./tokens";
import { length, matching, present, validate } from "./validation";

export interface User {
  email: string;
  token: string;
  username: string;
  bio: string | null;
  image: string | null;
}

export interface Credentials {
  email: string;
  password: string;
}

export interface NewUser extends Credentials {
  username: string;
}

export interface UserChanges extends Partial<NewUser> {
  bio?: string | null;
  image?: string | null;
}

export interface UserResponse {
  user: User;
}

interface UserRow extends Omit<User, "token"> {
  id: number;
  passwordHash: string;
}

const rules = {
  username: [present, length(1, 100), matching(/^(?!\.\.?$)[^\p{Cc}/]+$/u)],
  email: [present, length(1, 254), matching(/^[^\s@]+@[^\s@]+$/)],
  password: [present, length(8, 1024)],
};

/** Argon2id, at the cost that OWASP recommends. */
const hashing = { algorithm: "argon2id", memoryCost: 19_456, timeCost: 2 } as const;

//ftl:ingress POST /api/users
export async function register({ user }: { user: NewUser }): Promise<HttpResponse<UserResponse>> {
  validate(user, rules);
  const { username, email, password } = user;
  const passwordHash = await Bun.password.hash(password, hashing);
  const [row] = await db<[UserRow]>`
    insert into users ${db({ username, email, passwordHash })} returning *`.catch(explainTaken);
  return { status: 201, body: await responseFor(row) };
}

//ftl:ingress POST /api/users/login
export async function login({ user }: { user: Credentials }): Promise<UserResponse> {
  validate(user, { email: [present], password: [present] });
  const [row] = await db<UserRow[]>`select * from users where lower(email) = lower(${user.email})`;
  if (row && (await Bun.password.verify(user.password, row.passwordHash))) return responseFor(row);
  throw new Problem("unauthenticated", { credentials: ["invalid"] });
}

//ftl:ingress GET /api/user
export async function currentUser(request: HttpRequest<Unit>): Promise<UserResponse> {
  const [row] = await db<UserRow[]>`select * from users where id = ${await signedIn(request)}`;
  return responseFor(row ?? notFound("user"));
}

/** Changes the fields that are sent. An empty bio or image removes it. */
//ftl:ingress PUT /api/user
export async function updateUser(request: HttpRequest<{ user: UserChanges }>): Promise<UserResponse> {
  const id = await signedIn(request);
  // A settings form sends an empty password to leave it as it is.
  const { username, email, password, bio, image } = request.body.user;
  validate({ username, email, password: password || undefined }, rules);
  const [row] = await db<UserRow[]>`
    update users set
      username = coalesce(${username ?? null}, username),
      email = coalesce(${email ?? null}, email),
      password_hash = coalesce(${password ? await Bun.password.hash(password, hashing) : null}, password_hash),
      bio = ${bio === undefined ? db`bio` : bio || null},
      image = ${image === undefined ? db`image` : image || null}
    where id = ${id} returning *`.catch(explainTaken);
  return responseFor(row ?? notFound("user"));
}

async function responseFor({ id, email, username, bio, image }: UserRow): Promise<UserResponse> {
  return { user: { email, token: await tokenFor(id), username, bio, image } };
}

function explainTaken(error: unknown): never {
  const field = error instanceof db.PostgresError && /^users_(username|email)$/.exec(error.constraint_name ?? "")?.[1];
  throw field ? new Problem("invalid_argument", { [field]: ["has already been taken"] }) : error;
}
