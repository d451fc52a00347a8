import { CodecError } from "../../schema/codec/codec-error.ts";
import { Codecs } from "../../schema/codec/codecs.ts";
import { FtlError } from "../../schema/errors.ts";
import type { Ref, Type } from "../../schema/model.ts";
import { digestOf, type Manifest, schemaFile } from "../artefact/manifest.ts";
import { indexOf } from "../artefact/types.ts";
import type { Change } from "../durable/dispatch/group-commit.ts";
import type { WebhookDelivery } from "../ingress/agent-gateway.ts";
import type { DeploymentStore } from "../store/deployments.ts";
import { storeError } from "../store/store-error.ts";
import { wake } from "./ending.ts";
import { agentName } from "./keys.ts";
import type { Parts } from "./parts.ts";
import { editBegun, progressOf } from "./progress.ts";
import type { Run } from "./run.ts";
import { type WebhookRecord, webhookKey, webhookOf, webhookPrefix } from "./webhook-record.ts";

export type WebhookUrl = (agent: Ref, identity: string, id: string) => string;

const maxBodyBytes = 2 ** 20;
const maxSchemas = 32;

/** One-time URLs, each of which wakes the invocation that made it. */
export class Webhooks {
  readonly #parts: Parts;
  readonly #deployments: DeploymentStore;
  readonly #urlOf: WebhookUrl;
  readonly #codecs = new Map<string, Codecs>();

  constructor(parts: Parts, deployments: DeploymentStore, urlOf: WebhookUrl) {
    this.#parts = parts;
    this.#deployments = deployments;
    this.#urlOf = urlOf;
  }

  create({ ticket, deployment }: Run, type: Type | undefined): Change<{ webhook: string; url: string }> {
    const id = crypto.getRandomValues(new Uint8Array(24)).toBase64({ alphabet: "base64url" });
    const webhook = webhookKey(id);
    const url = this.#urlOf(ticket.agent, ticket.key, id);
    const record: WebhookRecord = { agent: ticket.name, invocation: ticket.id, deployment, type };
    return {
      apply(draft) {
        draft.create(webhookPrefix + webhook, webhookPrefix, { status: "done", state: JSON.stringify(record) });
        editBegun(draft.get(ticket.name), ticket.id, ({ webhooks }) => webhooks.push(webhook));
        return { webhook, url };
      },
    };
  }

  async deliver(agent: Ref, id: string, body: Uint8Array, headers: Record<string, string>): Promise<WebhookDelivery> {
    const { store, commit, hints } = this.#parts;
    const name = webhookPrefix + webhookKey(id);
    const [stored] = await store.get([name]).catch((error) => Promise.reject(storeError(error)));
    const seen = webhookOf(stored);
    if (!seen?.agent.startsWith(agentName(agent, ""))) return "unknown";
    const digest = digestOf(body);
    const repeated = (record: WebhookRecord): WebhookDelivery => (record.digest === digest ? "accepted" : "gone");
    if (seen.closed || seen.digest) return repeated(seen);

    await this.#check(seen, body);
    const { cookie: _, ...kept } = headers;
    const payload = { headers: kept, base64: body.toBase64() };
    return commit({
      names: [name, seen.agent],
      size: payload.base64.length,
      apply(draft) {
        const [mailbox, owner] = [draft.get(name), draft.get(seen.agent)];
        const record = webhookOf(mailbox);
        if (!mailbox || !record) return "unknown";
        if (record.digest || !owner || progressOf(owner).begun?.id !== record.invocation) return repeated(record);
        mailbox.state = JSON.stringify({ ...record, digest, payload } satisfies WebhookRecord);
        wake(hints, draft, owner);
        return "accepted";
      },
    });
  }

  async #check({ type, deployment }: WebhookRecord, body: Uint8Array): Promise<void> {
    if (body.length > maxBodyBytes) {
      throw new FtlError("invalid_argument", `the body has ${body.length} bytes, and a webhook takes up to 1 MiB`);
    }
    if (!type || type.kind === "any") return;
    const codecs = this.#codecs.get(deployment) ?? (await this.#load(deployment));
    try {
      codecs.for(type, { http: true }).parse(new TextDecoder().decode(body), "body");
    } catch (error) {
      throw error instanceof CodecError ? new FtlError("invalid_argument", error.message) : error;
    }
  }

  /** The type means what it meant in the version that made the webhook. */
  async #load(deployment: string): Promise<Codecs> {
    const read = async (digest = ""): Promise<string> =>
      new TextDecoder().decode(
        await this.#deployments.artefact(digest).catch((error) => Promise.reject(storeError(error))),
      );
    const manifest: Manifest = JSON.parse(await read(deployment));
    const refuse = (): never => {
      throw new Error("a webhook cannot take a VerbRef");
    };
    const index = indexOf(JSON.parse(await read(manifest.files[schemaFile])));
    const codecs = new Codecs(index, { verbRefs: { decode: refuse, encode: refuse } });
    if (this.#codecs.size >= maxSchemas) this.#codecs.clear();
    this.#codecs.set(deployment, codecs);
    return codecs;
  }
}
