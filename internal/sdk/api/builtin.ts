import type { Int, Unit } from "./values";

export interface HttpRequest<Body, Path = Unit, Query = Unit> {
  method: string;
  path: string;
  pathParameters: Path;
  query: Query;
  /** Names are in lower case. */
  headers: Record<string, string[]>;
  body: Body;
}

/** Holds `body` or `error`. The status is 200 by default, or 400 with `error`. */
export interface HttpResponse<Body, Error = string> {
  status?: Int;
  headers?: Record<string, string[]>;
  body?: Body;
  error?: Error;
}

/** An object with no fields. */
export interface Empty {
  readonly __ftlEmpty?: never;
}

export interface Ref {
  module: string;
  name: string;
}

/** What a catch verb receives once the retries of `verb` are used up. */
export interface CatchRequest<Request> {
  verb: Ref;
  request: Request;
  requestType: string;
  /** The last attempt's message. */
  error: string;
}

/** What a dead-letter topic receives. */
export interface FailedEvent<Event> {
  event: Event;
  error: string;
}

/** What the callback of an async call receives: `response` or `error`. */
export interface AsyncResult<Request, Response> {
  id: string;
  request: Request;
  response?: Response;
  error?: string;
}
