import type { Type } from "../model.ts";
import { printType } from "../text/print-type.ts";
import type { TypeIndex } from "../type-index.ts";
import { type Compiled, type CompileOptions, compile } from "./compiler.ts";
import { readJson } from "./json-text.ts";
import { Mismatch } from "./mismatch.ts";
import type { VerbRefHooks } from "./verb-refs.ts";

export type { VerbRefHooks };

/** Each method throws a `CodecError` whose place starts at `path`, the name of the root, which may be empty. */
export interface Codec {
  /** Empty text is an absent value. */
  parse(text: string, path: string): unknown;
  /** The first half of `parse`, for a caller that adds to the JSON before it decodes it. Long integers stay exact. */
  readJson(text: string, path: string): unknown;
  /** As `parse`, for JSON that is already parsed. An integer may be a bigint. */
  decode(json: unknown, path: string): unknown;
  stringify(value: unknown, path: string): string;
}

export interface CodecOptions {
  /** Refuses unknown fields everywhere, not only in strict data. */
  strict?: boolean;
  /** Writes a field under its alias, and every absent one as `null`. */
  http?: boolean;
  /** For an agent's key, which is stored: writes every absent field as `null`. */
  key?: boolean;
}

export class Codecs {
  readonly index: TypeIndex;
  readonly #verbRefs: VerbRefHooks | undefined;
  readonly #byText = new Map<string, Codec>();
  readonly #byIdentity = new WeakMap<Type, Codec[]>();

  constructor(index: TypeIndex, options: { verbRefs?: VerbRefHooks } = {}) {
    this.index = index;
    this.#verbRefs = options.verbRefs;
  }

  for(type: Type, { strict = false, http = false, key = false }: CodecOptions = {}): Codec {
    const variant = (strict ? 1 : 0) + (http ? 2 : 0) + (key ? 4 : 0);
    const variants = this.#byIdentity.get(type) ?? [];
    let codec = variants[variant];
    if (codec) return codec;

    const text = `${variant}${printType(type)}`;
    codec = this.#byText.get(text) ?? lazyCodec(type, this.index, { strict, http, key, verbRefs: this.#verbRefs });
    this.#byText.set(text, codec);
    variants[variant] = codec;
    this.#byIdentity.set(type, variants);
    return codec;
  }
}

/** Most types travel one way only, so each direction is compiled when it is first used. */
function lazyCodec(type: Type, index: TypeIndex, options: Omit<CompileOptions, "direction">): Codec {
  let reader: Compiled | undefined;
  let writer: Compiled | undefined;
  const compiled = (direction: CompileOptions["direction"]) => compile(type, index, { ...options, direction });
  return {
    parse(text, path) {
      reader ??= compiled("read");
      try {
        return reader.convert(readJson(text, reader.holdsBigInt));
      } catch (error) {
        throw placed(error, path);
      }
    },
    readJson(text, path) {
      reader ??= compiled("read");
      try {
        return readJson(text, reader.holdsBigInt);
      } catch (error) {
        throw placed(error, path);
      }
    },
    decode(json, path) {
      reader ??= compiled("read");
      try {
        return reader.convert(json);
      } catch (error) {
        throw placed(error, path);
      }
    },
    stringify(value, path) {
      writer ??= compiled("write");
      try {
        return JSON.stringify(writer.convert(value));
      } catch (error) {
        throw placed(error, path);
      }
    },
  };
}

function placed(error: unknown, path: string): unknown {
  return error instanceof Mismatch ? error.toError(path) : error;
}
