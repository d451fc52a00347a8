import type { Request } from "./connection.ts";
import { executor } from "./executor.ts";

declare const self: Worker;

const execute = executor();
self.onmessage = ({ data }: MessageEvent<Request>): void => self.postMessage(execute(data));
