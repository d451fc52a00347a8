import { type Frame, Outbox, unpack } from "../router/channel.ts";
import type { FromRunner, ToRunner } from "../router/protocol.ts";
import { Runner } from "./runner.ts";

if (!process.send) {
  console.error("A runner is started by its node: run ftl dev or ftl serve");
  process.exit(2);
}

// Libraries that find `process.send` take the process for a cluster worker, and write to the channel.
const transmit = process.send.bind(process);
process.send = undefined;

const outbox = new Outbox<FromRunner>((frame) => transmit(frame));
const runner = new Runner(outbox);

process.on("message", (frame) => unpack<ToRunner>(frame as Frame, runner.receive));
process.on("disconnect", () => process.exit(0));
process.on("exit", outbox.flush);
// A forgotten `await` leaves the process sound, so it does not cost the other calls in flight.
process.on("unhandledRejection", (error) => runner.report("unhandled rejection", error));
process.on("uncaughtException", (error) => {
  runner.report("uncaught exception", error);
  process.exit(1);
});
