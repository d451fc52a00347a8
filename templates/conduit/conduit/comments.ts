import type { HttpRequest, Int, SqlFragment, Unit } from "ftl";
import { findArticle } from "./article-queries";
import type { ArticlePath } from "./articles";
import { db } from "./db";
import { forbidden, notFound } from "./errors";
import { type Profile, profileFor } from "./profiles";
import { signedIn, viewerOf } from "./tokens";
import { present, validate } from "./validation";

export interface Comment {
  id: Int;
  createdAt: Date;
  updatedAt: Date;
  body: string;
  author: Profile;
}

//ftl:ingress POST /api/articles/{slug}/comments
export async function addComment(
  request: HttpRequest<{ comment: { body: string } }, ArticlePath>,
): Promise<{ comment: Comment }> {
  const authorId = await signedIn(request);
  const article = await findArticle(request.pathParameters.slug);
  const { body } = request.body.comment;
  validate({ body }, { body: [present] });
  const [comment] = await db<[Comment]>`
    with comments as (insert into comments ${db({ articleId: article.id, authorId, body })} returning *)
    ${selectComments(authorId)}`;
  return { comment };
}

/** Newest first. */
//ftl:ingress GET /api/articles/{slug}/comments
export async function listComments(request: HttpRequest<Unit, ArticlePath>): Promise<{ comments: Comment[] }> {
  const viewer = await viewerOf(request);
  const article = await findArticle(request.pathParameters.slug);
  const comments = await db<Comment[]>`
    ${selectComments(viewer)} where article_id = ${article.id} order by comments.id desc`;
  return { comments };
}

//ftl:ingress DELETE /api/articles/{slug}/comments/{id}
export async function deleteComment(request: HttpRequest<Unit, { slug: string; id: Int }>): Promise<void> {
  const me = await signedIn(request);
  const { slug, id } = request.pathParameters;
  const article = await findArticle(slug);
  const [comment] = await db<{ authorId: number }[]>`
    select author_id from comments where id = ${id}::bigint and article_id = ${article.id}`;
  if ((comment ?? notFound("comment")).authorId !== me) forbidden("comment");
  await db`delete from comments where id = ${id}`;
}

function selectComments(viewer: number | null): SqlFragment {
  return db`
    select comments.id, created_at, updated_at, body, ${profileFor(viewer)} as author
    from comments join users on users.id = author_id`;
}
