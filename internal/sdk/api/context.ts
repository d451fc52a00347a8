/** The headers that follow a request through every call, event and transition that it causes. */
export declare const callContext: {
  /** Names match in any case. */
  get(name: string): string | undefined;
  /** Holds for the rest of this call and all that it causes. It returns to the caller if it is a declared response header. */
  set(name: string, value: string): void;
};

/** Who made an authenticated request, from their verified token. */
export interface Principal {
  sub: string;
  issuer: string;
  email?: string;
  name?: string;
  claims: Record<string, unknown>;
}

/** Throws `unauthenticated` unless this call stems from a request to a route with auth. */
export declare function principal(): Principal;
