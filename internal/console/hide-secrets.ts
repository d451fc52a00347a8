import { isMessage } from "@bufbuild/protobuf";
import { ConnectError, type Interceptor } from "@connectrpc/connect";
import { GetAgentResponseSchema } from "../../schema/proto/xyz/block/ftl/v1/agent_pb.ts";
import { GetAsyncCallResponseSchema } from "../../schema/proto/xyz/block/ftl/v1/durable_pb.ts";
import { Redactor } from "../timeline/redact.ts";

/**
 * The CLI gets stored messages and answers whole, but a console is shown on shared screens. So for its requests this
 * hides secrets everywhere, and credentials in what the user did not just ask for.
 */
export function hideSecretsFromConsole(hide: (text: string) => string): Interceptor {
  const redactor = new Redactor(hide);

  /** Copies, because a service may answer with objects that it keeps. */
  function hideIn(value: unknown): unknown {
    if (typeof value === "string") return hide(value);
    if (typeof value !== "object" || value === null) return value;
    if (Array.isArray(value)) return value.map(hideIn);
    if (value instanceof Uint8Array) {
      const text = Buffer.from(value).toString();
      const hidden = hide(text);
      return hidden === text ? value : Buffer.from(hidden);
    }
    const isMap = !isMessage(value) && !("case" in value);
    return Object.fromEntries(
      Object.entries(value).map(([name, member]) =>
        // These two are protobuf's own.
        !isMap && (name === "$typeName" || name === "case")
          ? [name, member]
          : [isMap ? hide(name) : name, hideIn(member)],
      ),
    );
  }

  async function* hideInEach<T>(messages: AsyncIterable<T>): AsyncIterable<T> {
    for await (const message of messages) yield hideIn(message) as T;
  }

  return (next) => async (request) => {
    if (!request.header.has("ftl-console")) return next(request);
    const response = await next(request).catch((error: unknown) => {
      if (error instanceof ConnectError) throw new ConnectError(hide(error.rawMessage), error.code, error.metadata);
      if (error instanceof Error) error.message = hide(error.message);
      throw error;
    });
    if (response.stream) return { ...response, message: hideInEach(response.message) };
    const { message } = response;
    if (isMessage(message, GetAsyncCallResponseSchema)) {
      message.request = redactor.json(message.request);
    } else if (isMessage(message, GetAgentResponseSchema)) {
      message.state &&= redactor.json(message.state);
      for (const invocation of message.invocations) {
        invocation.args = redactor.json(invocation.args);
        invocation.journal = invocation.journal.map((entry) => redactor.text(entry));
        // Whoever sees one can call it.
        invocation.webhooks = [];
        invocation.waitingFor = invocation.waitingFor.map((entry) => redactor.text(entry));
      }
    }
    return { ...response, message: hideIn(message) as typeof message };
  };
}
