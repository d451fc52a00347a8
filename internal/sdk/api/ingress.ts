import type { Int } from "./values";
import type { FtlError } from "./verbs";

export interface IngressDefaults<Body> {
  /** Origins that every route allows, as if each had `//ftl:cors`. */
  cors?: string[];
  /**
   * Makes the response to an `FtlError` that a verb throws, and to a request that does not fit its type, which is
   * `invalid_argument`. The body is sent as JSON, by default with the status of the error's code.
   */
  onError?(error: FtlError): { status?: Int; body: Body };
}

/** Applies to all of this module's `//ftl:ingress` verbs. Call it once, at the top level of a file. */
export declare function ingressDefaults<Body>(defaults: IngressDefaults<Body>): void;
