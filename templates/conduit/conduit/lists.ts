import type { HttpRequest, Int, SqlFragment, Unit } from "ftl";
import { type ArticlePreview, previewFor } from "./article-queries";
import { db } from "./db";
import { Problem } from "./errors";
import { named } from "./profiles";
import { signedIn, viewerOf } from "./tokens";

export interface Paging {
  /** 20 by default, and 100 at most. */
  limit?: Int;
  offset?: Int;
}

export interface Filters extends Paging {
  tag?: string;
  author?: string;
  /** The name of a user who has favorited it. */
  favorited?: string;
}

export interface ArticlesResponse {
  articles: ArticlePreview[];
  /** On all pages together. */
  articlesCount: Int;
}

/** Newest first. */
//ftl:ingress GET /api/articles
export async function listArticles(request: HttpRequest<Unit, Unit, Filters>): Promise<ArticlesResponse> {
  const { tag, author, favorited } = request.query;
  const where = db`true
    ${tag ? db`and tag_list @> ${[tag]}` : db``}
    ${author ? db`and ${named(author)}` : db``}
    ${favorited ? db`and articles.id in (${favoritesOf(favorited)})` : db``}`;
  return page(where, request.query, await viewerOf(request));
}

/** The articles of those whom the user follows, newest first. */
//ftl:ingress GET /api/articles/feed
export async function feed(request: HttpRequest<Unit, Unit, Paging>): Promise<ArticlesResponse> {
  const me = await signedIn(request);
  return page(db`author_id in (select followed_id from follows where follower_id = ${me})`, request.query, me);
}

/** The most used first. */
//ftl:ingress GET /api/tags
export async function listTags(): Promise<{ tags: string[] }> {
  const rows = await db<{ tag: string }[]>`
    select tag from articles, unnest(tag_list) as tag group by tag order by count(*) desc, tag`;
  return { tags: rows.map(({ tag }) => tag) };
}

function favoritesOf(username: string): SqlFragment {
  return db`select article_id from favorites join users on users.id = user_id where ${named(username)}`;
}

async function page(where: SqlFragment, paging: Paging, viewer: number | null): Promise<ArticlesResponse> {
  const { limit = 20, offset = 0 } = paging;
  if (limit < 0 || offset < 0) {
    throw new Problem("invalid_argument", { [limit < 0 ? "limit" : "offset"]: ["can't be negative"] });
  }
  const matching = db`from articles join users on users.id = author_id where ${where}`;
  const [articles, [{ count }]] = await Promise.all([
    db<ArticlePreview[]>`
      select ${previewFor(viewer)} ${matching} order by articles.id desc limit ${Math.min(limit, 100)} offset ${offset}`,
    db<[{ count: number }]>`select count(*) ${matching}`,
  ]);
  return { articles, articlesCount: count };
}
