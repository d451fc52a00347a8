import type { Body } from "./call.ts";

/** A batch: the messages and their bodies' lengths as JSON, then the bodies end to end. */
export type Frame = [header: string, bodies: Uint8Array];

/** Nothing in a frame is served until all of it has arrived, which under a flood of uploads can outlast a call. */
const fullFrameBytes = 2 ** 20;

/** Gathers messages and sends them as one frame per turn of the event loop, or sooner if it is full. */
export class Outbox<Message> {
  readonly #transmit: (frame: Frame) => void;
  #messages: Message[] = [];
  #bodies: Body[] = [];
  #lengths: number[] = [];
  #size = 0;

  constructor(transmit: (frame: Frame) => void) {
    this.#transmit = transmit;
  }

  send(message: Message, body: Body = ""): void {
    if (this.#messages.push(message) === 1) setImmediate(this.flush);
    const length = typeof body === "string" ? Buffer.byteLength(body) : body.length;
    this.#bodies.push(body);
    this.#lengths.push(length);
    this.#size += length;
    if (this.#size >= fullFrameBytes) this.flush();
  }

  readonly flush = (): void => {
    if (this.#messages.length === 0) return;
    // Not from the pool: the whole of the underlying buffer would be sent.
    const bytes = Buffer.allocUnsafeSlow(this.#size);
    let offset = 0;
    for (const body of this.#bodies) {
      if (typeof body === "string") {
        offset += body === "" ? 0 : bytes.write(body, offset);
      } else {
        bytes.set(body, offset);
        offset += body.length;
      }
    }
    const header = JSON.stringify([this.#messages, this.#lengths]);
    this.#messages = [];
    this.#bodies = [];
    this.#lengths = [];
    this.#size = 0;
    this.#transmit([header, bytes]);
  };
}

/** Hands over each message of a frame, with a view of its body. */
export function unpack<Message>([header, bodies]: Frame, receive: (message: Message, body: Uint8Array) => void): void {
  const [messages, lengths]: [Message[], number[]] = JSON.parse(header);
  let offset = 0;
  for (let i = 0; i < messages.length; i++) {
    const end = offset + (lengths[i] as number);
    receive(messages[i] as Message, bodies.subarray(offset, end));
    offset = end;
  }
}
