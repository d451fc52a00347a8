import { Failure } from "../../internal/base/failure.ts";
import { JsonSchemas, jsonSchemaDialect } from "../../schema/json-schema.ts";
import type { Module, Type } from "../../schema/model.ts";
import { didYouMean } from "../../schema/suggest.ts";
import { isTypeDecl, paramsOf } from "../../schema/walk.ts";
import { command } from "../command.ts";
import { emit, generatorArgs, sourceApi } from "./source-api.ts";

export default command({
  description: "Write the JSON Schema of one type or of a verb's request, or the definitions of all types",
  examples: ["ftl schema generate json-schema", "ftl schema generate json-schema catalog.Product -o product.json"],
  args: {
    name: { type: "positional", optional: true, description: "MODULE.TYPE, or MODULE.VERB for its request" },
    ...generatorArgs,
  },
  async run(context) {
    const { args, out } = context;
    const { modules, index } = await sourceApi(context);
    const types = new Map(modules.flatMap(typesIn));
    const schemas = new JsonSchemas(index);
    const chosen = args.name === undefined ? undefined : types.get(args.name);
    if (args.name !== undefined && !chosen) {
      throw new Failure(
        `${args.name} is not a verb, or a type without parameters`,
        didYouMean(args.name, types.keys()),
      );
    }
    const root = chosen && schemas.of(chosen);
    // This also gives aliases and requests an entry under their own names.
    const all = chosen ? [] : [...types].map(([name, type]) => [name, schemas.of(type)] as const);
    const $defs = { ...Object.fromEntries(all), ...schemas.definitions };
    emit(`${JSON.stringify({ $schema: jsonSchemaDialect, ...root, $defs }, null, 2)}\n`, args.out, out);
  },
});

function typesIn({ name: module, decls }: Module): [string, Type][] {
  return decls.flatMap((decl): [string, Type][] => {
    const key = `${module}.${decl.name}`;
    if (decl.kind === "verb") return [[key, decl.request]];
    return isTypeDecl(decl) && paramsOf(decl).length === 0
      ? [[key, { kind: "ref", ref: { module, name: decl.name } }]]
      : [];
  });
}
