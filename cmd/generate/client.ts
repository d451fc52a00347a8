import { Failure } from "../../internal/base/failure.ts";
import { generateClient } from "../../schema/client/client.ts";
import { routesAt } from "../../schema/http/domains.ts";
import { routesOf } from "../../schema/http/routes.ts";
import { command } from "../command.ts";
import { chosenDomain, domainArgs, emit, generatorArgs, sourceApi } from "./source-api.ts";

export default command({
  description: "Write a typed TypeScript client, with no dependencies, for the HTTP routes",
  examples: ["ftl schema generate client -o web/src/api.ts"],
  args: { ...domainArgs, ...generatorArgs },
  async run(context) {
    const { args, out } = context;
    const api = await sourceApi(context);
    const { modules, index } = api;
    const routes =
      args.domain === undefined ? modules.flatMap(routesOf) : routesAt(chosenDomain(api, args.domain), modules);
    if (routes.length === 0) {
      throw new Failure("there are no HTTP routes to call", "give a verb one with //ftl:ingress METHOD /path");
    }
    const source = generateClient(routes, index);
    emit(out.json && args.out === undefined ? JSON.stringify({ source }) : source, args.out, out);
  },
});
