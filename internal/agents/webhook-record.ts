import type { Type } from "../../schema/model.ts";
import type { Payload } from "../sdk/agents/protocol.ts";
import type { Mailbox } from "../store/mailboxes.ts";

/** The state of the mailbox `webhook/<key>`. A stored format. */
export interface WebhookRecord {
  /** The agent's mailbox. */
  agent: string;
  invocation: string;
  /** The manifest whose schema `type` refers to. */
  deployment: string;
  type?: Type;
  /** Of the body that was accepted. */
  digest?: string;
  /** Kept until the invocation ends. */
  payload?: Payload;
  closed?: true;
}

export const webhookPrefix = "webhook/";

/** A hash, so that the time that a look-up takes says nothing about the ids there are. */
export function webhookKey(id: string): string {
  return Bun.CryptoHasher.hash("sha256", id, "base64url");
}

export function webhookOf(mailbox: Mailbox | undefined): WebhookRecord | undefined {
  return mailbox?.state ? JSON.parse(mailbox.state) : undefined;
}

export function closeWebhook(mailbox: Mailbox | undefined, expiresAt: number): void {
  if (!mailbox) return;
  mailbox.state = JSON.stringify({ ...webhookOf(mailbox), type: undefined, payload: undefined, closed: true });
  mailbox.expiresAt = expiresAt;
}
