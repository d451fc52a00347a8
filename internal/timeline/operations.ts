export type Kind =
  "ingress" | "call" | "publish" | "send" | "subscription" | "async" | "callback" | "fsm" | "cron" | "agent" | "wait";

/** The upper bounds of the latency histogram. */
export const bucketsMs = [0.5, 1, 2.5, 5, 10, 25, 50, 100, 250, 500, 1000, 2500, 5000, 10_000, 30_000, 60_000];

/** Callers choose the names of verbs that do not exist, so there must be a limit. */
const maxOperations = 10_000;
const maxNameLength = 256;

/** One thing that the node does over and over, such as a route or the deliveries to a verb, with its totals. */
export class Operation {
  readonly kind: Kind;
  readonly module: string;
  readonly name: string;
  /** Not cumulative, and with a last one for all that is slower. */
  readonly buckets = new Float64Array(bucketsMs.length + 1);
  readonly errors = new Map<string, number>();
  count = 0;
  totalMs = 0;
  retries = 0;

  constructor(kind: Kind, module: string, name: string) {
    this.kind = kind;
    this.module = module;
    this.name = module === "" ? name : `${module}.${name}`;
  }

  record(durationMs: number, errorCode: string | undefined): void {
    let bucket = 0;
    while (bucket < bucketsMs.length && durationMs > (bucketsMs[bucket] as number)) bucket++;
    (this.buckets[bucket] as number)++;
    this.count++;
    this.totalMs += durationMs;
    if (errorCode !== undefined) this.errors.set(errorCode, (this.errors.get(errorCode) ?? 0) + 1);
  }
}

export class Operations {
  readonly all: Operation[] = [];
  /** By module and then name, so that finding one joins no strings. */
  readonly #known = new Map<string, Map<string, Operation[]>>();

  find(kind: Kind, module: string, name: string): Operation {
    const namesakes = this.#known.get(module)?.get(name);
    if (namesakes) for (const operation of namesakes) if (operation.kind === kind) return operation;
    const refused = this.all.length >= maxOperations || module.length + name.length > maxNameLength;
    if (refused && (module !== "" || name !== "other")) return this.find(kind, "", "other");
    const operation = new Operation(kind, module, name);
    const names = this.#known.get(module) ?? new Map<string, Operation[]>();
    this.#known.set(module, names.set(name, [...(namesakes ?? []), operation]));
    this.all.push(operation);
    return operation;
  }
}
