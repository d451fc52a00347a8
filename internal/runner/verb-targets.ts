import type { VerbRefHooks } from "../../schema/codec/codecs.ts";
import { type Ref, refKey, type Type, type Verb } from "../../schema/model.ts";
import { signatureOf, type VerbDirectory } from "../router/protocol.ts";
import type { VerbTarget } from "../sdk/host.ts";

/** Knows which verb each function, import and `VerbRef` in a module stands for. */
export class VerbTargets implements VerbRefHooks {
  directory: VerbDirectory = {};
  readonly #targets = new WeakMap<object, VerbTarget>();
  /** A reference made while the bundle loads cannot be resolved until its verbs are known. */
  readonly #referents = new WeakMap<object, unknown>();

  /** The signatures of the verbs of other realms that the module was built against. */
  readonly #external = new Map<string, string>();

  register(value: object, ref: Ref, { request, response }: Verb): void {
    this.#targets.set(value, { ref, request, response, delegated: false });
    if (ref.realm !== undefined) this.#external.set(refKey(ref), signatureOf({ request, response }));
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
    const signature = this.#external.get(key);
    const own = Object.hasOwn(this.directory, key) ? this.directory[key] : undefined;
    const listed = signature === undefined ? own : { signature, public: false };
    // One answer for both, so that the public cannot probe for private verbs.
    if (!listed || (http && !listed.public))
      throw new Error(`there is no verb ${key}${http ? " with an open route" : ""}`);
    const expected = signatureOf(type);
    if (listed.signature !== expected) throw new Error(`expected a ${expected}, but ${key} is a ${listed.signature}`);
    const reference = Object.freeze({ ...ref });
    this.#targets.set(reference, { ref, request: type.request, response: type.response, delegated: true });
    return reference;
  }

  encode(value: unknown): Ref {
    return this.of(value).ref;
  }
}
