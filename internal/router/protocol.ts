import type { Module, Ref } from "../../schema/model.ts";
import type { LogEntry } from "../base/log.ts";
import type { JournalMark } from "../sdk/agents/protocol.ts";
import type { Envelope } from "../sdk/envelope.ts";
import type { SettingValues } from "../sdk/host.ts";
import type { CallError, Holder, HttpHead, HttpParts } from "./call.ts";

// Both ends are the same binary, so these messages may change freely between releases.

/** A sequence starts no call later than this, so that its outcomes are soon on record. */
export const sequenceBudgetMs = 100;

export type ToRunner =
  /** `dir` holds the artefact whose manifest has this digest. With `trust`, it must be signed. */
  | {
      t: "load";
      dir: string;
      manifest: string;
      settings: SettingValues;
      trust?: { publicKeys: string[]; signatures: string[] } | undefined;
    }
  | { t: "settings"; settings: SettingValues }
  /** All the realm's modules, for checking a `VerbRef`. */
  | { t: "directory"; modules: Module[] }
  | CallMessage
  /** The next `length` calls run one after another. */
  | { t: "sequence"; length: number }
  /** The call's time is up. The runner answers with a result at once, unless it is stuck. */
  | { t: "expire"; id: number; message: string }
  | { t: "reply"; id: number; value?: unknown; error?: CallError; headers?: Record<string, string> }
  | { t: "stop" };

export type FromRunner =
  | { t: "ready" }
  | { t: "failed"; reason: string }
  | ResultMessage
  /** Calls of a sequence that will not run. */
  | { t: "skipped"; ids: number[] }
  | ({ t: "call"; id: number; verb: Ref; delegated: boolean } & Lineage)
  | ({ t: "request"; id: number; service: string; args: unknown; journal?: JournalMark } & Omit<
      Lineage,
      "depth" | "deadline"
    >)
  | { t: "log"; entry: LogEntry };

/** What a call inherits from the one that makes it. */
export interface Lineage {
  requestId?: string;
  depth?: number;
  deadline?: number;
  envelope?: Envelope;
  holder?: Holder;
}

export interface CallMessage extends Lineage {
  t: "call";
  id: number;
  verb: string;
  requestId: string;
  deadline: number;
  context?: unknown;
  /** The dispatcher logs its failure, together with what happens next. */
  dispatched?: true;
  http?: HttpParts;
}

export interface ResultMessage {
  t: "result";
  id: number;
  error?: CallError;
  effects?: unknown;
  http?: HttpHead;
  headers?: Record<string, string>;
}
