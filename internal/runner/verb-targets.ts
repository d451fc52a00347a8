import type { VerbRefHooks } from "../../schema/codec/codecs.ts";
import { type Module, type Ref, refKey, type Type, type Verb } from "../../schema/model.ts";
import { readable } from "../../schema/readable.ts";
import { printType } from "../../schema/text/print-type.ts";
import { TypeIndex } from "../../schema/type-index.ts";
import type { VerbTarget } from "../sdk/host.ts";

type Signature = Pick<Verb, "request" | "response">;

/** Knows which verb each function, import and `VerbRef` in a module stands for. */
export class VerbTargets implements VerbRefHooks {
  #realm = new TypeIndex([]);
  readonly #targets = new WeakMap<object, VerbTarget>();
  /** A reference made while the bundle loads cannot be resolved until its verbs are known. */
  readonly #referents = new WeakMap<object, unknown>();

  /** The verbs of other realms that the module was built against. */
  readonly #external = new Map<string, Verb>();

  learn(modules: Module[]): void {
    this.#realm = new TypeIndex(modules);
  }

  register(value: object, ref: Ref, verb: Verb): void {
    const { request, response } = verb;
    this.#targets.set(value, { ref, request, response, delegated: false });
    if (ref.realm !== undefined) this.#external.set(refKey(ref), verb);
  }

  of(value: unknown): VerbTarget {
    const target =
      this.#targets.get(value as object) ?? this.#targets.get(this.#referents.get(value as object) as object);
    if (target) return target;
    const what =
      typeof value === "function" ? `the function ${value.name || "given"}` : `a value of type ${typeof value}`;
    throw new Error(
      `${what} is not a verb: pass a function marked //ftl:verb, one imported from "ftl/…", or a VerbRef`,
    );
  }

  reference(verb: unknown): object {
    const ref = (): Ref => this.of(verb).ref;
    const reference = Object.freeze({
      get module(): string {
        return ref().module;
      },
      get name(): string {
        return ref().name;
      },
    });
    this.#referents.set(reference, verb);
    return reference;
  }

  decode(ref: Ref, type: Type & { kind: "verb" }, http: boolean): unknown {
    const key = refKey(ref);
    const verb = this.#external.get(key) ?? this.#realm.decl(ref);
    // One answer for all, so that the public cannot probe for private verbs.
    if (verb?.kind !== "verb" || (http && (ref.realm !== undefined || !verb.ingress || verb.auth))) {
      throw new Error(`there is no verb ${key}${http ? " with an open route" : ""}`);
    }
    const [expected, actual] = [signatureOf(type), signatureOf(verb)];
    if (expected !== actual && !this.#fits(verb, type))
      throw new Error(`expected a ${expected}, but ${key} is a ${actual}`);
    const reference = Object.freeze({ ...ref });
    this.#targets.set(reference, { ref, request: type.request, response: type.response, delegated: true });
    return reference;
  }

  encode(value: unknown): Ref {
    return this.of(value).ref;
  }

  /** Types of other names will do, as they do for TypeScript, if each side can read what the other writes. */
  #fits(verb: Verb, wanted: Signature): boolean {
    const index = this.#realm;
    const reads = (written: Type, reader: Type, strict?: boolean): boolean =>
      readable({ type: written, index }, { type: reader, index }, { strict }).length === 0;
    try {
      return reads(wanted.request, verb.request, verb.strict) && reads(verb.response, wanted.response);
    } catch {
      // A type that this realm does not have.
      return false;
    }
  }
}

function signatureOf({ request, response }: Signature): string {
  return printType({ kind: "verb", request, response });
}
