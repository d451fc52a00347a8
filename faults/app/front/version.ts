import { version as backVersion } from "ftl/back";
import { version } from "../lib/trial";

//ftl:ingress GET /versions
export async function versions(): Promise<string[]> {
  return [version, await backVersion()];
}
