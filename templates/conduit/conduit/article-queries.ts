import type { Int, SqlFragment } from "ftl";
import { db } from "./db";
import { notFound } from "./errors";
import { type Profile, profileFor } from "./profiles";

export interface ArticlePreview {
  slug: string;
  title: string;
  description: string;
  tagList: string[];
  createdAt: Date;
  updatedAt: Date;
  favorited: boolean;
  favoritesCount: Int;
  author: Profile;
}

export interface Article extends ArticlePreview {
  body: string;
}

export interface ArticleResponse {
  article: Article;
}

/** The columns of an `ArticlePreview`, from `articles` joined with its author in `users`. */
export function previewFor(viewer: number | null): SqlFragment {
  return db`
    slug, title, description, tag_list, created_at, updated_at, ${profileFor(viewer)} as author,
    exists (select from favorites where article_id = articles.id and user_id = ${viewer}) as favorited,
    (select count(*) from favorites where article_id = articles.id) as favorites_count`;
}

export async function readArticle(slug: string, viewer: number | null): Promise<ArticleResponse> {
  const [article] = await db<Article[]>`
    select ${previewFor(viewer)}, body from articles join users on users.id = author_id where slug = ${slug}`;
  return { article: article ?? notFound("article") };
}

export async function findArticle(slug: string): Promise<{ id: number; authorId: number; title: string }> {
  const [row] = await db<{ id: number; authorId: number; title: string }[]>`
    select id, author_id, title from articles where slug = ${slug}`;
  return row ?? notFound("article");
}
