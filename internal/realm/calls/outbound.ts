import { FtlError } from "../../../schema/errors.ts";
import { refKey } from "../../../schema/model.ts";
import { messageOf } from "../../base/failure.ts";
import type { Log } from "../../base/log.ts";
import type { Call, Outcome } from "../../router/call.ts";
import { realmKey } from "../../settings/setting-key.ts";
import { ingressUrl, type ReadSetting } from "../settings.ts";
import { arriving, leaving } from "./border.ts";
import type { Catalog } from "./catalog.ts";
import { callRemote, type Remote } from "./remote.ts";
import { failed, misconfigured } from "./wire.ts";

export interface OutboundOptions {
  setting: ReadSetting;
  maxBodyBytes: number;
  log: Log;
}

class BadSetting extends Error {}

/** Calls the verbs of other realms. */
export class Outbound {
  /** A secret may come from a slow provider, so what was read is kept until it fails or the settings change. */
  readonly #remotes = new Map<string, Promise<Remote>>();

  constructor(private readonly options: OutboundOptions) {}

  forgetSettings(): void {
    this.#remotes.clear();
  }

  async call(call: Call, catalog: Catalog): Promise<Outcome> {
    const realm = call.verb.realm ?? "";
    const used = catalog.used(call.verb, call.caller);
    if (!used) return failed("not_found", `no deployed module imports ${refKey(call.verb)}`);
    let outcome: Outcome;
    try {
      const remote = await this.#remote(realm);
      const sent = used.request ? { ...call, body: used.request(call.body, leaving(catalog.realm)) } : call;
      outcome = await callRemote(remote, sent, used.verb.responseHeaders);
    } catch (error) {
      this.#remotes.delete(realm);
      outcome =
        error instanceof BadSetting
          ? misconfigured("failed_precondition", error.message)
          : failed(error instanceof FtlError ? error.code : "invalid_argument", messageOf(error));
    }
    if (!outcome.ok && outcome.error.private) {
      this.#remotes.delete(realm);
      const { caller: source, requestId, envelope } = call;
      const message = `the call to ${refKey(call.verb)} failed: ${outcome.error.message}`;
      this.options.log({ level: "error", source, requestId, trace: envelope?.trace, message });
    }
    if (!outcome.ok || !used.response) return outcome;
    try {
      const rename = arriving({ home: catalog.realm, sender: realm, unnamed: realm }, catalog.offers);
      return { ...outcome, body: Buffer.from(used.response(outcome.body, rename)) };
    } catch (error) {
      return failed("internal", `the answer of ${refKey(call.verb)} is refused: ${messageOf(error)}`);
    }
  }

  #remote(realm: string): Promise<Remote> {
    const remote = this.#remotes.get(realm) ?? this.#locate(realm);
    this.#remotes.set(realm, remote);
    return remote;
  }

  async #locate(realm: string): Promise<Remote> {
    const { setting, maxBodyBytes, log } = this.options;
    const [endpointName, tokenName] = [realmKey("config", realm), realmKey("secret", realm)];
    const [endpoint, secret] = await Promise.all([setting("config", endpointName), setting("secret", tokenName)]).catch(
      (error: unknown) => {
        // A provider's message is for the operator: a verb may pass ours on to the public.
        const message = `the settings of the realm ${realm} cannot be read`;
        log({ level: "error", message: `${message}: ${messageOf(error)}` });
        throw new FtlError("unavailable", message);
      },
    );
    const url = ingressUrl(endpoint);
    if (!url) {
      const problem = endpoint
        ? `${endpointName} is not an http:// or https:// URL`
        : `the realm ${realm} has no endpoint`;
      throw new BadSetting(`${problem}; set its ingress with ftl config set ${endpointName} URL`);
    }
    const token = secret?.trim();
    if (token && /[^!-~]/.test(token)) throw new BadSetting(`${tokenName} holds more than a token`);
    return { realm, url: url.origin + url.pathname.replace(/\/+$/, ""), token, maxBodyBytes };
  }
}
