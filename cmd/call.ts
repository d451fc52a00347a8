import { Failure } from "../internal/base/failure.ts";
import { readTime } from "../schema/codec/scalars.ts";
import { parseRef, type Ref } from "../schema/model.ts";
import { type CallError, VerbService } from "../schema/proto/xyz/block/ftl/v1/verb_pb.ts";
import { command } from "./command.ts";
import { connectNode, endpointArgs } from "./connection.ts";
import { durationFlag } from "./duration-flag.ts";
import { UsageError } from "./flags.ts";
import { indentJson, requestJson } from "./json-text.ts";
import { framesOf } from "./log-format.ts";
import { printable } from "./output.ts";

export default command({
  description: "Call a verb and print its response",
  examples: ["ftl call greeter.hello '{name: \"Bob\"}'", "ftl call orders.place - < order.json"],
  args: {
    verb: { type: "positional", description: "The verb, as MODULE.VERB" },
    request: { type: "positional", optional: true, description: "The request as JSON5, or - to read it from stdin" },
    header: {
      type: "list",
      whole: true,
      short: "H",
      value: "'NAME: VALUE'",
      description: "A header of the call context",
    },
    async: { type: "boolean", description: "Store the call to be made in the background, and print its id" },
    callback: { type: "string", value: "MODULE.VERB", description: "With --async, a sink that receives the outcome" },
    delay: { type: "string", value: "DURATION", description: "With --async, how long to wait first" },
    at: { type: "string", value: "TIME", description: "With --async, when to make it: 2030-01-31T09:00:00Z" },
    idempotencyKey: {
      type: "string",
      value: "KEY",
      description: "With --async, makes a repeat of the call do nothing",
    },
    ...endpointArgs,
  },
  async run(context) {
    const { args, out } = context;
    if (!args.async && (args.callback ?? args.delay ?? args.at ?? args.idempotencyKey) !== undefined) {
      throw new UsageError("--callback, --delay, --at and --idempotency-key work only with --async");
    }
    const verb = verbRef(args.verb);
    const callback = args.callback === undefined ? undefined : verbRef(args.callback);
    const body = new TextEncoder().encode(await requestJson(args.request));
    const metadata = { values: (args.header ?? []).map(headerPair) };
    const client = (await connectNode(context)).client(VerbService);

    const failure = ({ code, message, stack }: CallError): Failure => {
      if (out.json) out.print(JSON.stringify({ code, message, stack }, null, 2));
      return new Failure([...`${code}: ${message}`.split("\n"), ...framesOf(stack, message)].map(printable).join("\n"));
    };
    if (args.async) {
      const { id, error } = await client.asyncCall({
        metadata,
        verb,
        body,
        callback,
        delayMs: delayOf(args),
        idempotencyKey: args.idempotencyKey,
      });
      if (error) throw failure(error);
      return out.result({ id }, () => id);
    }
    const { response, metadata: returned } = await client.call({ verb, body, metadata });
    for (const { key, value } of returned?.values ?? []) {
      if (key !== "Ftl-Request-Id") out.note(printable(`${key}: ${value}`));
    }
    if (response.case === "error") throw failure(response.value);
    out.print(indentJson(new TextDecoder().decode(response.value)));
  },
});

function delayOf({ delay, at }: { delay: string | undefined; at: string | undefined }): bigint | undefined {
  if (at === undefined) return delay === undefined ? undefined : BigInt(durationFlag("--delay", delay));
  if (delay !== undefined) throw new UsageError("--delay and --at cannot both be given");
  try {
    return BigInt(Math.max(0, readTime(at).getTime() - Date.now()));
  } catch {
    throw new UsageError(`--at is "${at}"`, "write a time with its zone, such as 2030-01-31T09:00:00Z");
  }
}

function headerPair(text: string): { key: string; value: string } {
  const colon = text.indexOf(":");
  if (colon < 1) throw new UsageError("a header is written 'Name: value'");
  return { key: text.slice(0, colon).trim(), value: text.slice(colon + 1).trim() };
}

export function verbRef(text: string): Ref {
  const ref = parseRef(text);
  if (!ref) throw new UsageError(`"${text}" does not name a verb`, "write it as MODULE.VERB; ftl ps lists them");
  if (ref.realm !== undefined)
    throw new UsageError(`${text} is in another realm`, "call it from a verb of yours, or in that realm's project");
  if (ref.name.includes(".")) throw new UsageError(`${text} names an agent's method`, "use ftl agent call");
  return ref;
}
