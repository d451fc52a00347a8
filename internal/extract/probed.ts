import type ts from "typescript";
import { realPath } from "./real-path.ts";
import { absent, folder, type Snapshot } from "./snapshot.ts";

/** Remembers answers along with the paths that they were worked out from, and keeps each until one of those changes. */
export class Probed<Value> {
  readonly #snapshot: Snapshot;
  readonly #answers = new Map<string, { value: Value; probes: Map<string, string> }>();

  constructor(snapshot: Snapshot) {
    this.#snapshot = snapshot;
  }

  /** Adds the paths that the answer depends on to `inputs`. */
  get(key: string, inputs: Set<string>, compute: (host: ts.ModuleResolutionHost) => Value): Value {
    let answer = this.#answers.get(key);
    if (!answer || [...answer.probes].some(([path, state]) => this.#snapshot.state(path) !== state)) {
      const probes = new Map<string, string>();
      answer = { value: compute(this.#host(probes)), probes };
      this.#answers.set(key, answer);
    }
    for (const path of answer.probes.keys()) inputs.add(path);
    return answer.value;
  }

  #host(probes: Map<string, string>): ts.ModuleResolutionHost {
    const probe = (path: string): string => {
      const state = this.#snapshot.state(path);
      probes.set(path, state);
      return state;
    };
    const fileExists = (path: string): boolean => ![absent, folder].includes(probe(path));
    return {
      fileExists,
      readFile: (path) => (fileExists(path) ? this.#snapshot.text(path) : undefined),
      directoryExists: (path) => probe(path) === folder,
      realpath: realPath,
    };
  }
}
