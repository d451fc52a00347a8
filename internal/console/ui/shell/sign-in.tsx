import { usePoll } from "../data/use-poll.ts";
import { Problem } from "../parts/page.tsx";

export function SignIn({ refusal, onToken }: { refusal: string | undefined; onToken(token: string): void }) {
  const login = usePoll<{ auth: string; issuer?: string }>(async () => (await fetch("_login")).json(), null, "never");
  return (
    <main className="sign-in">
      <form
        className="card"
        onSubmit={(event) => {
          event.preventDefault();
          onToken(String(new FormData(event.currentTarget).get("token")).trim());
        }}
      >
        <img src="icon.svg" alt="" width={40} height={40} />
        <h1>Sign in to {location.host}</h1>
        {login.data?.auth === "oidc" ? (
          <p>
            This cluster trusts {login.data.issuer}. Run <code>ftl profile login</code>, and paste what{" "}
            <code>ftl profile token</code> prints.
          </p>
        ) : (
          <p>
            Enter the node's <code>FTL_ADMIN_TOKEN</code>. It is kept until you close this tab.
          </p>
        )}
        {refusal && <Problem>{refusal}</Problem>}
        <input
          name="token"
          type="password"
          autoComplete="off"
          aria-label="Token"
          placeholder="Token"
          pattern="\s*[!-~]+\s*"
          required
          ref={(input) => input?.focus()}
        />
        <button type="submit" className="button primary">
          Sign in
        </button>
      </form>
    </main>
  );
}
