export type ErrorCode =
  | "canceled"
  | "unknown"
  | "invalid_argument"
  | "deadline_exceeded"
  | "not_found"
  | "already_exists"
  | "permission_denied"
  | "resource_exhausted"
  | "failed_precondition"
  | "aborted"
  | "out_of_range"
  | "unimplemented"
  | "internal"
  | "unavailable"
  | "data_loss"
  | "unauthenticated";

/** Carries its code and message to the caller, over HTTP too. Any other throw is `internal`, and stays private. */
export declare class FtlError extends Error {
  readonly code: ErrorCode;
  constructor(code: ErrorCode, message: string, options?: ErrorOptions);
}

/** A verb as a value that can travel in data. Made by `ref(verb)`. */
export interface VerbRef<Request, Response> {
  readonly module: string;
  readonly name: string;
  readonly __ftlVerb: (request: Request) => Response;
}

/** A verb's function, its import from another module, or a reference to it. */
export type Callable<Request, Response> =
  ((request: Request) => Response | Promise<Response>) | VerbRef<Request, Response>;

export declare function ref<Request = void, Response = void>(
  verb: (request: Request) => Response | Promise<Response>,
): VerbRef<Request, Response>;

/** Routes a call to any verb, this module's own too, with validation and its timeout. */
export declare function call<Response>(verb: Callable<void, Response>): Promise<Response>;
export declare function call<Request, Response>(
  verb: Callable<Request, Response>,
  request: NoInfer<Request>,
): Promise<Response>;

/** Aborts when the running call's time is up. */
export declare function signal(): AbortSignal;

export type LogMethod = (message: string, fields?: Record<string, unknown>) => void;

/** Writes to the node's log, with the verb and the request id. */
export declare const log: Readonly<Record<"debug" | "info" | "warn" | "error", LogMethod>>;
