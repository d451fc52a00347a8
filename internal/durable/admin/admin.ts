import type { MessageInitShape } from "@bufbuild/protobuf";
import type { HandlerContext } from "@connectrpc/connect";
import { FtlError } from "../../../schema/errors.ts";
import type { DurableService } from "../../../schema/proto/xyz/block/ftl/v1/durable_pb.ts";
import { didYouMean } from "../../../schema/suggest.ts";
import type { MailboxStore } from "../../store/mailboxes.ts";
import type { Catalog } from "../catalog.ts";
import type { Commit } from "../dispatch/group-commit.ts";

/** What the admin RPCs work with. */
export interface Admin {
  store: MailboxStore;
  commit: Commit;
  catalog(): Catalog;
  now(): number;
  retentionMs: number;
}

type Methods = (typeof DurableService)["method"];
export type Reply<Name extends keyof Methods> = Promise<MessageInitShape<Methods[Name]["output"]>>;

const maxPage = 10_000;

export function pageSize(limit: number): number {
  return limit > 0 ? Math.min(limit, maxPage) : 100;
}

export function timeText(ms: number): string {
  return new Date(Math.min(ms, 8.64e15)).toISOString();
}

export function unknown(kind: string, name: string, known: Iterable<string>): FtlError {
  const hint = didYouMean(name, known);
  return new FtlError("not_found", `there is no ${kind} ${JSON.stringify(name)}${hint ? `: ${hint}` : ""}`);
}

/** The one of `known` that is `typed`, with or without its module. */
export function fullName(kind: string, typed: string, known: string[]): string {
  const names = [...new Set(known)];
  const short = (name: string): string => name.slice(name.indexOf(".") + 1);
  const [match, ...others] = names.filter((name) => name === typed || short(name) === typed);
  if (match === undefined) throw unknown(kind, typed, typed.includes(".") ? names : [...names, ...names.map(short)]);
  if (others.length > 0) throw new FtlError("invalid_argument", `${typed} could be ${[match, ...others].join(" or ")}`);
  return match;
}

/** Makes handlers of RPCs from functions that take `admin` first. */
export function routeFor<Context>(admin: Context) {
  return <Request extends object, Response>(
    handle: (admin: Context, request: Request, rpc: HandlerContext) => Promise<Response>,
  ) =>
    async (request: Request, rpc: HandlerContext): Promise<Response> => {
      // PostgreSQL's text cannot hold it, and its error would not say so.
      if (Object.values(request).some((value) => typeof value === "string" && value.includes("\0"))) {
        throw new FtlError("invalid_argument", "a name cannot contain NUL");
      }
      return handle(admin, request, rpc);
    };
}
