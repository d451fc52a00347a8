import { isMessage } from "@bufbuild/protobuf";
import type { Interceptor } from "@connectrpc/connect";
import { CallAgentResponseSchema, GetAgentResponseSchema } from "../../schema/proto/xyz/block/ftl/v1/agent_pb.ts";
import { SendRequestResponseSchema } from "../../schema/proto/xyz/block/ftl/v1/console_pb.ts";
import { GetAsyncCallResponseSchema } from "../../schema/proto/xyz/block/ftl/v1/durable_pb.ts";
import { CallResponseSchema } from "../../schema/proto/xyz/block/ftl/v1/verb_pb.ts";
import { Redactor } from "../timeline/redact.ts";

/**
 * The CLI gets stored messages and answers whole, but a console is shown on shared screens. So for its requests this
 * hides secrets everywhere, and credentials in what the user did not just ask for.
 */
export function hideSecretsFromConsole(hide: (text: string) => string): Interceptor {
  const redactor = new Redactor(hide);
  const hideIn = (bytes: Uint8Array): Uint8Array => {
    const text = Buffer.from(bytes).toString();
    const hidden = hide(text);
    return hidden === text ? bytes : Buffer.from(hidden);
  };
  return (next) => async (request) => {
    const response = await next(request);
    if (response.stream || !request.header.has("ftl-console")) return response;
    const { message } = response;
    if (isMessage(message, GetAsyncCallResponseSchema)) {
      message.request = redactor.json(message.request);
    } else if (isMessage(message, GetAgentResponseSchema)) {
      message.state &&= redactor.json(message.state);
      for (const invocation of message.invocations) {
        invocation.args = redactor.json(invocation.args);
        invocation.journal = invocation.journal.map((entry) => redactor.text(entry));
        invocation.waitingFor = invocation.waitingFor.map((entry) => redactor.text(entry));
      }
    } else if (isMessage(message, CallAgentResponseSchema)) {
      message.result = hide(message.result);
    } else if (isMessage(message, CallResponseSchema)) {
      if (message.response.case === "body") message.response.value = hideIn(message.response.value);
      for (const pair of message.metadata?.values ?? []) pair.value = hide(pair.value);
    } else if (isMessage(message, SendRequestResponseSchema)) {
      message.body = hideIn(message.body);
      for (const header of message.headers) header.value = hide(header.value);
    }
    return response;
  };
}
