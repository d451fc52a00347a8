import { Code, ConnectError, type Interceptor } from "@connectrpc/connect";
import { FtlError } from "../../schema/errors.ts";
import { Failure, messageOf } from "../base/failure.ts";
import { within } from "../base/within.ts";
import type { Store } from "../store/store.ts";

const patienceMs = 2000;

/** Why the store does not answer a read just now, if it does not. */
export async function storeProblem(store: Store): Promise<string | undefined> {
  let problem: string | undefined = `no answer within ${patienceMs / 1000} s`;
  const read = store.deployments.revision().then(
    () => {
      problem = undefined;
    },
    (error) => {
      problem = messageOf(error);
    },
  );
  await within(patienceMs, read);
  return problem;
}

/** A driver's own words, such as "connect ECONNREFUSED", would read as if the client could not reach the node. */
export function explainOutage(store: Store): Interceptor {
  return (next) => (request) =>
    next(request).catch(async (error: unknown) => {
      const explained = error instanceof ConnectError || error instanceof Failure || error instanceof FtlError;
      const problem = explained ? undefined : await storeProblem(store);
      if (problem === undefined) throw error;
      throw new ConnectError(`the node is up, but its database is unavailable: ${problem}`, Code.Unavailable);
    });
}
