import { type ErrorCode, FtlError, ingressDefaults } from "ftl";

/** What is wrong, by the field that it concerns. */
export interface Errors {
  errors: Record<string, string[]>;
}

export class Problem extends FtlError {
  constructor(
    code: ErrorCode,
    readonly errors: Errors["errors"],
  ) {
    super(code, JSON.stringify(errors));
  }
}

ingressDefaults({
  cors: ["*"],
  onError(error) {
    const body: Errors = { errors: error instanceof Problem ? error.errors : { body: [error.message] } };
    return { status: error.code === "invalid_argument" ? 422 : undefined, body };
  },
});

export function notFound(what: string): never {
  throw new Problem("not_found", { [what]: ["not found"] });
}

export function forbidden(what: string): never {
  throw new Problem("permission_denied", { [what]: ["forbidden"] });
}
