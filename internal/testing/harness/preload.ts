import { afterEach } from "bun:test";
import { Contexts } from "./contexts.ts";
import { connectParent } from "./parent.ts";

const askParent = connectParent();
const contexts = new Contexts(await askParent("plan"), askParent);
await contexts.ready;
afterEach(() => contexts.end());
