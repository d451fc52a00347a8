import type { Notes } from "./notes.ts";

/** What the clients were told. Each repeats a request until it is acknowledged, so all that was asked for is here. */
interface Acknowledged {
  events: { key: string; poison: boolean }[];
  /** `ids` has more than one where the client repeated a call that had succeeded. */
  calls: { key: string; poison: boolean; notBefore: number; ids: string[] }[];
  doomed: { id: string }[];
  machines: { key: string }[];
  invocations: { counter: string; key: string; journalled: boolean; counts: number[] }[];
  webhooks: { key: string; receipt: string; result: string }[];
  deploys: { version: number }[];
}

/** All that is recorded during a trial. */
export class History {
  readonly notes: Notes;
  readonly acknowledged: Acknowledged = {
    events: [],
    calls: [],
    doomed: [],
    machines: [],
    invocations: [],
    webhooks: [],
    deploys: [],
  };
  /** Answers that no fault excuses. */
  readonly surprises: string[] = [];
  readonly deaths: string[] = [];
  /** The faults, the clients' failures and the nodes' logs, for whoever looks into a violation. */
  readonly diary: { at: number; text: string }[] = [];

  constructor(notes: Notes) {
    this.notes = notes;
  }

  tell(text: string): void {
    this.diary.push({ at: Date.now(), text });
  }

  logged(node: string, line: string): void {
    this.tell(`node ${node}: ${line}`);
    const id = line.includes('"message":"tick"') && /"requestId":"([^"]+)"/.exec(line)?.[1];
    if (id) this.notes.add({ kind: "tick", key: id, value: "", at: Date.now() });
  }

  toString(): string {
    const notes = this.notes.all.map(({ at, kind, key, value }) => ({ at, text: `note ${kind}: ${key} ${value}` }));
    const entries = [...this.diary, ...notes].sort((a, b) => a.at - b.at);
    return entries.map(({ at, text }) => `${new Date(at).toISOString()} ${text}\n`).join("");
  }
}
