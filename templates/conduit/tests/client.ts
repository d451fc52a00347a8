import type { TestContext } from "ftl/testing";

/** Sends requests to the API as one person, and gives the status beside the fields of the body. */
export function client(t: TestContext, token?: string) {
  return async (method: string, path: string, json?: unknown) => {
    const headers: Record<string, string> = token ? { Authorization: `Token ${token}` } : {};
    const response = await t.fetch(`/api${path}`, { method, json, headers });
    return { status: response.status, ...JSON.parse((await response.text()) || "{}") };
  };
}

export type Client = ReturnType<typeof client>;

export function account(username: string) {
  return { username, email: `${username}@example.com`, password: `${username}'s password` };
}

export async function signUp(t: TestContext, username: string): Promise<Client> {
  const { user } = await client(t)("POST", "/users", { user: account(username) });
  return client(t, user.token);
}

/** Returns the article's path. */
export async function publish(author: Client, title: string, tagList: string[] = []): Promise<string> {
  const { article } = await author("POST", "/articles", { article: { title, description: "d", body: "b", tagList } });
  return `/articles/${article.slug}`;
}
