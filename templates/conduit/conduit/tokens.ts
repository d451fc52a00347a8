import { createHmac, timingSafeEqual } from "node:crypto";
import { type HttpRequest, secret } from "ftl";
import { db } from "./db";
import { Problem } from "./errors";

/** Signs tokens, in place of the key that the database drew for itself. A new value signs everybody out. */
export const jwtKey = secret<string | undefined>("jwtKey");

const lifetimeSeconds = 30 * 24 * 60 * 60;
const header = encode({ alg: "HS256", typ: "JWT" });

type Request = Pick<HttpRequest<unknown>, "headers">;

export async function tokenFor(userId: number): Promise<string> {
  const iat = Math.floor(Date.now() / 1000);
  const content = `${header}.${encode({ sub: String(userId), iat, exp: iat + lifetimeSeconds })}`;
  return `${content}.${await sign(content)}`;
}

/** The id of the user whose token the request has, or null for a request with none. */
export async function viewerOf({ headers }: Request): Promise<number | null> {
  const authorization = headers.authorization?.[0];
  if (!authorization) return null;
  const [, content = "", claims = "", signature = ""] =
    /^Token +([\w-]+\.([\w-]+))\.([\w-]{43})$/i.exec(authorization) ?? [];
  if (!signature || !timingSafeEqual(Buffer.from(signature), Buffer.from(await sign(content)))) refuse("is invalid");
  const { sub, exp } = JSON.parse(Buffer.from(claims, "base64url").toString());
  return exp * 1000 > Date.now() ? Number(sub) : refuse("has expired");
}

export async function signedIn(request: Request): Promise<number> {
  return (await viewerOf(request)) ?? refuse("is missing");
}

async function sign(content: string): Promise<string> {
  const key = jwtKey.get() || (await db<[{ key: string }]>`select key from signing_key`)[0].key;
  return createHmac("sha256", key).update(content).digest("base64url");
}

function encode(json: object): string {
  return Buffer.from(JSON.stringify(json)).toString("base64url");
}

function refuse(fault: string): never {
  throw new Problem("unauthenticated", { token: [fault] });
}
