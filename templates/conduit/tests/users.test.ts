import { expect, test } from "bun:test";
import { context } from "ftl/testing";
import { db } from "../conduit/db";
import { jwtKey } from "../conduit/tokens";
import { account, client, signUp } from "./client";

const ada = account("ada");

test("a user registers and logs in, and the password is stored only as a hash", async () => {
  const t = await context();
  const user = { username: "ada", email: ada.email, bio: null, image: null, token: expect.any(String) };
  expect(await client(t)("POST", "/users", { user: ada })).toEqual({ status: 201, user });
  const login = await client(t)("POST", "/users/login", { user: { ...ada, email: "ADA@example.com" } });
  expect(await client(t, login.user.token)("GET", "/user")).toEqual({ status: 200, user });
  expect(await client(t)("POST", "/users/login", { user: { ...ada, password: "a guess" } })).toEqual({
    status: 401,
    errors: { credentials: ["invalid"] },
  });
  expect((await db`select password_hash from users`)[0]?.passwordHash).toStartWith("$argon2id$");
});

test.each([
  [{ ...ada, email: "other@example.com", username: "Ada" }, { username: ["has already been taken"] }],
  [{ ...ada, username: "other" }, { email: ["has already been taken"] }],
  [
    { username: " ", email: "ada", password: "short" },
    { username: ["can't be blank"], email: ["is invalid"], password: ["is too short (minimum is 8 characters)"] },
  ],
  [{ ...ada, email: 7 }, { body: [expect.stringContaining("user.email")] }],
])("registering as %j is refused", async (user, errors) => {
  const t = await context();
  await signUp(t, "ada");
  expect(await client(t)("POST", "/users", { user })).toEqual({ status: 422, errors });
});

test("an update changes only what it names", async () => {
  const t = await context();
  const me = await signUp(t, "ada");
  await me("PUT", "/user", { user: { bio: "Counts", image: "ada.png", password: "a new password" } });
  const { user } = await me("PUT", "/user", { user: { image: "", password: "" } });
  expect(user).toMatchObject({ username: "ada", bio: "Counts", image: null });
  const login = await client(t)("POST", "/users/login", { user: { ...ada, password: "a new password" } });
  expect(login.status).toBe(200);
});

test("a token is needed, and ends with its month or its key", async () => {
  const t = await context();
  const refusal = (fault: string) => ({ status: 401, errors: { token: [fault] } });
  const me = await signUp(t, "ada");
  expect(await client(t)("GET", "/user")).toEqual(refusal("is missing"));
  expect(await client(t, "not.a.token")("GET", "/articles")).toEqual(refusal("is invalid"));
  await t.advance("31d");
  expect(await me("GET", "/user")).toEqual(refusal("has expired"));
  t.setSecret(jwtKey, "another key");
  expect(await me("GET", "/user")).toEqual(refusal("is invalid"));
});

test("a profile shows whether its viewer follows it", async () => {
  const t = await context();
  const [me] = await Promise.all([signUp(t, "ada"), signUp(t, "bob")]);
  const bob = (following: boolean) => ({
    status: 200,
    profile: { username: "bob", bio: null, image: null, following },
  });
  await me("POST", "/profiles/bob/follow");
  expect(await me("POST", "/profiles/bob/follow")).toEqual(bob(true));
  expect(await client(t)("GET", "/profiles/bob")).toEqual(bob(false));
  expect(await me("DELETE", "/profiles/bob/follow")).toEqual(bob(false));
  expect(await me("POST", "/profiles/eve/follow")).toEqual({ status: 404, errors: { profile: ["not found"] } });
});

test("a page from any origin may call the API", async () => {
  const t = await context();
  const headers = { Origin: "https://app.example", "Access-Control-Request-Method": "PUT" };
  const response = await t.fetch("/api/user", { method: "OPTIONS", headers });
  expect(response.headers.get("Access-Control-Allow-Origin")).toBe("*");
});
