import * as v from "valibot";
import { Failure } from "../../base/failure.ts";
import { changeProfile, type ProfilePlace } from "../../project/stored-profile.ts";
import type { Environment } from "../../project/user-dirs.ts";
import { valueText } from "../setting-key.ts";
import type { Provider } from "./provider.ts";

const listShape = v.array(v.object({ id: v.string(), title: v.string() }));
const itemShape = v.looseObject({
  fields: v.optional(v.array(v.looseObject({ label: v.optional(v.string()), value: v.optional(v.string()) })), []),
});

/** Keeps each secret in an item of its own, so that two people who set different secrets never collide. */
export function onePassword(place: ProfilePlace, vault: string, env: Environment): Provider {
  const prefix = `ftl ${place.realm ?? "(global)"} ${place.name} `;
  const op = (args: string[], input?: object) => runOp(["item", ...args, "--vault", vault], env, input);
  let listing: Promise<Map<string, { id: string }[]>> | undefined;
  const items = () => {
    listing ??= op(["list", "--format", "json"]).then((text) => {
      const ours = parseReply(listShape, text || "[]").filter(({ title }) => title.startsWith(prefix));
      return Map.groupBy(ours, ({ title }) => title.slice(prefix.length));
    });
    return listing;
  };
  const idOf = async (key: string): Promise<string | undefined> => {
    const [item, twin] = (await items()).get(key) ?? [];
    if (twin) throw new Failure(`the vault ${vault} has two items called ${prefix}${key}`, "delete one in 1Password");
    return item?.id;
  };
  const fetchItem = async (id: string) => parseReply(itemShape, await op(["get", id, "--format", "json", "--reveal"]));

  async function change(key: string, value: unknown): Promise<void> {
    const id = await idOf(key);
    if (value === undefined) return void (id && (await op(["delete", id])));
    const field = { id: "value", label: "value", type: "CONCEALED", value: valueText(value) };
    if (!id) {
      await op(["create", "-"], { title: prefix + key, category: "SECURE_NOTE", tags: ["ftl"], fields: [field] });
      return;
    }
    const item = await fetchItem(id);
    await op(["edit", id], { ...item, fields: [...item.fields.filter(({ label }) => label !== "value"), field] });
  }

  return {
    keys: async () => [...(await items()).keys()].sort(),
    async get(key) {
      const id = await idOf(key);
      if (!id) return undefined;
      const field = (await fetchItem(id)).fields.find(({ label }) => label === "value");
      if (!field) throw new Failure(`the item ${prefix}${key} in the vault ${vault} has no field called value`);
      return field.value ?? "";
    },
    update: (changes) =>
      changeProfile(place, async () => {
        listing = undefined;
        for (const [key, value] of changes) await change(key, value);
        listing = undefined;
      }),
  };
}

/** The value at an `op://vault/item/field` reference. */
export function readReference(reference: string, env: Environment): Promise<string> {
  return runOp(["read", reference], env, undefined);
}

async function runOp(args: string[], env: Environment, input: object | undefined): Promise<string> {
  const op = Bun.which("op", { PATH: env.PATH ?? "" });
  if (!op) throw new Failure("this profile keeps secrets in 1Password, but op is not on the PATH", "install its CLI");
  // op reads a template only from a true pipe, and what a spawned process gets is a socket or a file.
  const command = input ? ["/bin/sh", "-c", 'command -p cat | "$0" "$@"', op, ...args] : [op, ...args];
  const stdin = input ? new Blob([JSON.stringify(input)]) : "ignore";
  const child = Bun.spawn(command, { env, stdin, stdout: "pipe", stderr: "pipe" });
  const [stdout, stderr, code] = await Promise.all([child.stdout.text(), child.stderr.text(), child.exited]);
  if (code === 0) return stdout.trim();
  const reason = stderr.replace(/^\[ERROR\] [\d/]+ [\d:]+ /gm, "").trim() || `exit code ${code}`;
  throw new Failure(`op ${args.slice(0, 2).join(" ")} failed: ${reason}`);
}

/** The errors of both parsers quote their input, which holds secrets. */
function parseReply<Schema extends v.GenericSchema>(schema: Schema, text: string): v.InferOutput<Schema> {
  try {
    return v.parse(schema, JSON.parse(text));
  } catch {
    throw new Failure("op gave an answer that ftl cannot read", "ftl needs version 2 of the 1Password CLI");
  }
}
