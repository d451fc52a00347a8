import { openApiText } from "../../internal/ingress/openapi-endpoint.ts";
import { command } from "../command.ts";
import { chosenDomain, domainArgs, emit, generatorArgs, sourceApi } from "./source-api.ts";

export default command({
  description: "Print the OpenAPI document of the source's HTTP routes, as YAML or with --json as JSON",
  examples: ["ftl schema openapi", "ftl schema openapi --domain api.example.com -o openapi.json"],
  args: { ...domainArgs, ...generatorArgs },
  async run(context) {
    const { args, out } = context;
    const api = await sourceApi(context);
    const json = args.out === undefined ? out.json : args.out.endsWith(".json");
    emit(openApiText(chosenDomain(api, args.domain), json ? "json" : "yaml", api), args.out, out);
  },
});
