import { expect, test } from "bun:test";
import { context } from "ftl/testing";
import { type Client, client, publish, signUp } from "./client";

async function start() {
  const t = await context();
  const [ada, bob] = await Promise.all([signUp(t, "ada"), signUp(t, "bob")]);
  return { ada, bob, anyone: client(t) };
}

async function titles(reader: Client, path: string) {
  const { articles, articlesCount } = await reader("GET", path);
  return [articles.map(({ title }: { title: string }) => title).join(" "), articlesCount];
}

test("anyone reads an article, and only its author changes or deletes it", async () => {
  const { ada, bob, anyone } = await start();
  const path = await publish(ada, "How to count", ["maths", "maths"]);
  expect((await anyone("GET", path)).article).toEqual({
    slug: expect.stringMatching(/^how-to-count-/),
    title: "How to count",
    description: "d",
    body: "b",
    tagList: ["maths"],
    createdAt: expect.stringMatching(/^\d{4}-.*\.\d{3}Z$/),
    updatedAt: expect.any(String),
    favorited: false,
    favoritesCount: 0,
    author: { username: "ada", bio: null, image: null, following: false },
  });
  expect(await bob("PUT", path, { article: { body: "Mine" } })).toEqual({
    status: 403,
    errors: { article: ["forbidden"] },
  });
  expect((await bob("DELETE", path)).status).toBe(403);
  expect(await ada("PUT", path, { article: { title: "" } })).toEqual({
    status: 422,
    errors: { title: ["can't be blank"] },
  });

  const { article } = await ada("PUT", path, { article: { title: "How to add" } });
  expect(article).toMatchObject({ slug: expect.stringMatching(/^how-to-add-/), body: "b", tagList: ["maths"] });
  expect(await ada("DELETE", `/articles/${article.slug}`)).toEqual({ status: 204 });
  expect(await anyone("GET", `/articles/${article.slug}`)).toEqual({ status: 404, errors: { article: ["not found"] } });
});

test("lists are filtered and paged, newest first", async () => {
  const { ada, bob, anyone } = await start();
  const first = await publish(ada, "one", ["x"]);
  await publish(bob, "two", ["y", "x"]);
  await publish(ada, "three");
  await bob("POST", `${first}/favorite`);
  await bob("POST", "/profiles/ada/follow");

  expect(await titles(anyone, "/articles")).toEqual(["three two one", 3]);
  expect(await titles(anyone, "/articles?limit=1&offset=1")).toEqual(["two", 3]);
  expect(await titles(anyone, "/articles?tag=x")).toEqual(["two one", 2]);
  expect(await titles(anyone, "/articles?tag=x&author=ada")).toEqual(["one", 1]);
  expect(await titles(anyone, "/articles?favorited=bob")).toEqual(["one", 1]);
  expect(await titles(bob, "/articles/feed?offset=1")).toEqual(["one", 2]);
  expect(await titles(ada, "/articles/feed")).toEqual(["", 0]);
  expect((await anyone("GET", "/articles/feed")).status).toBe(401);
  expect((await anyone("GET", "/articles?limit=-1")).status).toBe(422);
  expect((await anyone("GET", "/articles?tag=%00")).status).toBe(422);
  expect((await anyone("GET", "/tags")).tags).toEqual(["x", "y"]);
});

test("a favorite counts once for each user", async () => {
  const { ada, bob } = await start();
  const path = `${await publish(ada, "one")}/favorite`;
  await Promise.all([ada("POST", path), bob("POST", path)]);
  expect((await bob("POST", path)).article).toMatchObject({ favorited: true, favoritesCount: 2 });
  expect((await bob("DELETE", path)).article).toMatchObject({ favorited: false, favoritesCount: 1 });
});

test("only its author deletes a comment", async () => {
  const { ada, bob, anyone } = await start();
  const path = `${await publish(ada, "one")}/comments`;
  const { comment } = await bob("POST", path, { comment: { body: "Well put" } });
  expect(comment).toMatchObject({ id: 1, body: "Well put", author: { username: "bob" } });
  expect((await anyone("GET", path)).comments).toEqual([comment]);
  expect((await ada("DELETE", `${path}/1`)).status).toBe(403);
  expect((await bob("DELETE", `${path}/1`)).status).toBe(204);
  expect(await bob("DELETE", `${path}/1`)).toEqual({ status: 404, errors: { comment: ["not found"] } });
});
