import { useEffect, useMemo, useState } from "react";
import { connect, explain, isRefusal } from "../data/api.ts";
import { ClusterContext, loadCluster } from "../data/cluster.ts";
import { usePoll } from "../data/use-poll.ts";
import { Problem } from "../parts/page.tsx";
import { Frame } from "./frame.tsx";
import { SignIn } from "./sign-in.tsx";

const tokenKey = "ftl.token";

/** The token lasts as long as the tab, and goes only to the node that served the page. */
export function App() {
  const [token, setToken] = useState(sessionStorage.getItem(tokenKey) ?? undefined);
  const keep = (next: string | undefined): void => {
    if (next === undefined) sessionStorage.removeItem(tokenKey);
    else sessionStorage.setItem(tokenKey, next);
    setToken(next);
  };
  return <Session key={token} token={token} onToken={keep} />;
}

function Session({ token, onToken }: { token: string | undefined; onToken(token: string | undefined): void }) {
  const api = useMemo(() => connect(token), [token]);
  const pulse = usePoll(() => api.console.getPulse({}), null, 700);
  const revision = pulse.data?.revision;
  const unreachable = pulse.error !== undefined;
  const cluster = usePoll(() => loadCluster(api), [revision, unreachable], "never");
  useEffect(() => {
    const retry = cluster.error === undefined ? undefined : setTimeout(cluster.refresh, 2000);
    return () => clearTimeout(retry);
  }, [cluster.error, cluster.refresh]);
  // The last schema stays on show while the node is away.
  const [shown, setShown] = useState(cluster.data);
  if (cluster.data && cluster.data !== shown) setShown(cluster.data);

  if (isRefusal(pulse.error)) return <SignIn refusal={token && explain(pulse.error)} onToken={onToken} />;
  const error = pulse.error ?? cluster.error;
  const trouble = error === undefined || isRefusal(error) ? undefined : explain(error);
  if (!shown) return trouble && <Problem>{trouble}</Problem>;
  return (
    <ClusterContext value={shown}>
      <Frame build={pulse.data?.build} trouble={trouble} onSignOut={token ? () => onToken(undefined) : undefined} />
    </ClusterContext>
  );
}
