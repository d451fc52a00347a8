import type { HttpRequest, HttpResponse, Unit } from "ftl";
import { type ArticleResponse, findArticle, readArticle } from "./article-queries";
import { db } from "./db";
import { forbidden } from "./errors";
import { signedIn, viewerOf } from "./tokens";
import { length, present, validate } from "./validation";

export interface NewArticle {
  title: string;
  description: string;
  body: string;
  tagList?: string[];
}

export interface ArticlePath {
  slug: string;
}

const rules = {
  title: [present, length(1, 200)],
  description: [present, length(1, 1000)],
  body: [present],
  tagList: [present, length(1, 100)],
};

//ftl:ingress POST /api/articles
export async function createArticle(
  request: HttpRequest<{ article: NewArticle }>,
): Promise<HttpResponse<ArticleResponse>> {
  const authorId = await signedIn(request);
  const { article } = request.body;
  validate(article, rules);
  const slug = slugFor(article.title);
  await db`insert into articles ${db({ ...article, tagList: distinct(article.tagList ?? []), slug, authorId })}`;
  return { status: 201, body: await readArticle(slug, authorId) };
}

//ftl:ingress GET /api/articles/{slug}
export async function getArticle(request: HttpRequest<Unit, ArticlePath>): Promise<ArticleResponse> {
  return readArticle(request.pathParameters.slug, await viewerOf(request));
}

/** Changes the fields that are sent. A new title gives a new slug. */
//ftl:ingress PUT /api/articles/{slug}
export async function updateArticle(
  request: HttpRequest<{ article: Partial<NewArticle> }, ArticlePath>,
): Promise<ArticleResponse> {
  const old = await ownArticle(request);
  validate(request.body.article, rules);
  const { title, description, body, tagList } = request.body.article;
  const slug = title === undefined || title === old.title ? request.pathParameters.slug : slugFor(title);
  await db`
    update articles set
      slug = ${slug},
      title = coalesce(${title ?? null}, title),
      description = coalesce(${description ?? null}, description),
      body = coalesce(${body ?? null}, body),
      tag_list = coalesce(${tagList ? distinct(tagList) : null}, tag_list),
      updated_at = now()
    where id = ${old.id}`;
  return readArticle(slug, old.authorId);
}

//ftl:ingress DELETE /api/articles/{slug}
export async function deleteArticle(request: HttpRequest<Unit, ArticlePath>): Promise<void> {
  await db`delete from articles where id = ${(await ownArticle(request)).id}`;
}

//ftl:ingress POST /api/articles/{slug}/favorite
export async function favorite(request: HttpRequest<Unit, ArticlePath>): Promise<ArticleResponse> {
  const me = await signedIn(request);
  const { slug } = request.pathParameters;
  await db`insert into favorites select id, ${me} from articles where slug = ${slug} on conflict do nothing`;
  return readArticle(slug, me);
}

//ftl:ingress DELETE /api/articles/{slug}/favorite
export async function unfavorite(request: HttpRequest<Unit, ArticlePath>): Promise<ArticleResponse> {
  const me = await signedIn(request);
  const { slug } = request.pathParameters;
  await db`delete from favorites using articles where user_id = ${me} and article_id = id and slug = ${slug}`;
  return readArticle(slug, me);
}

async function ownArticle(request: HttpRequest<unknown, ArticlePath>): ReturnType<typeof findArticle> {
  const me = await signedIn(request);
  const article = await findArticle(request.pathParameters.slug);
  return article.authorId === me ? article : forbidden("article");
}

/** Its random end lets two articles have one title. */
function slugFor(title: string): string {
  const words = title.toLowerCase().match(/[\p{L}\p{M}\p{N}]+/gu) ?? [];
  return [...words, crypto.randomUUID().slice(-12)].join("-");
}

function distinct(tags: string[]): string[] {
  return [...new Set(tags)];
}
