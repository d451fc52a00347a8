import { builtinArgs } from "../../schema/builtin.ts";
import { Codecs } from "../../schema/codec/codecs.ts";
import { FtlError } from "../../schema/errors.ts";
import { declsOf, type Ref, refKey, type Type, type Verb } from "../../schema/model.ts";
import { didYouMean } from "../../schema/suggest.ts";
import { printType } from "../../schema/text/print-type.ts";
import { TypeIndex } from "../../schema/type-index.ts";
import { messageOf } from "../base/failure.ts";
import type { Body } from "../router/call.ts";
import type { NewCall } from "./async-calls.ts";
import type { Catalog } from "./catalog.ts";
import { letterOf } from "./letters.ts";

/** An async call from an operator. Unlike a module's, no compiler or runner has checked it. */
export interface OutsideCall {
  verb: Ref;
  body: Body;
  callback?: Ref;
  requestId: string;
  envelope?: unknown;
  idempotencyKey?: string;
  delayMs?: number;
}

/** Returns the check for one release, which compiles each codec once. */
export function outsideCallCheck(catalog: Catalog): (call: OutsideCall) => NewCall {
  const codecs = new Codecs(new TypeIndex(catalog.modules));
  return (call) => {
    const verb = verbOf(catalog, call.verb);
    if (call.callback) checkCallback(codecs.index, call.callback, verbOf(catalog, call.callback), verb);
    const letter = { ...letterOf("the request", call), verb: refKey(call.verb) };
    try {
      codecs.for(verb.request, { strict: verb.strict }).parse(letter.body, "request");
    } catch (error) {
      throw new FtlError("invalid_argument", messageOf(error));
    }
    return { letter, callback: call.callback, idempotencyKey: call.idempotencyKey, delayMs: call.delayMs };
  };
}

function verbOf(catalog: Catalog, ref: Ref): Verb {
  const verb = catalog.find("verb", ref);
  if (verb) return verb;
  const known = catalog.modules.flatMap((module) =>
    declsOf(module, "verb").map(({ name }) => `${module.name}.${name}`),
  );
  const hint = didYouMean(refKey(ref), known);
  throw new FtlError("not_found", `there is no verb ${refKey(ref)}${hint ? `: ${hint}` : ""}`);
}

function checkCallback(index: TypeIndex, ref: Ref, callback: Verb, { request, response }: Verb): void {
  const text = (type: Type): string => printType(index.unalias(type));
  const takes = (wanted: Type | undefined, given: Type): boolean =>
    wanted !== undefined && (text(wanted) === "Any" || text(wanted) === text(given));
  const args = builtinArgs(index.unalias(callback.request), "AsyncResult");
  if (takes(args?.[0], request) && takes(args?.[1], response)) return;
  throw new FtlError(
    "invalid_argument",
    `the callback ${refKey(ref)} takes ${text(callback.request)}, not builtin.AsyncResult<${text(request)}, ${text(response)}>`,
  );
}
