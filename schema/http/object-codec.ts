import { type Codec, type CodecOptions, Codecs, type VerbRefHooks } from "../codec/codecs.ts";
import type { Data, Field } from "../model.ts";
import type { TypeIndex } from "../type-index.ts";

/** The codec of an object that has no declaration, such as a method's parameters by name. A `closed` one is strict data. */
export function objectCodec(
  fields: Field[],
  index: TypeIndex,
  { verbRefs, closed, ...options }: CodecOptions & { verbRefs?: VerbRefHooks; closed?: boolean } = {},
): Codec {
  const data: Data = {
    kind: "data",
    name: "parameters",
    visibility: "private",
    fields,
    ...(closed && { strict: true }),
  };
  // No real module can have this name.
  const module = { name: "$", decls: [data] };
  return new Codecs(index.with(module), { verbRefs }).for(
    { kind: "ref", ref: { module: module.name, name: data.name } },
    options,
  );
}
