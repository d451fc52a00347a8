export const protocols = ["http/protobuf", "http/json", "grpc"] as const;
export type Protocol = (typeof protocols)[number];

/** Takes one signal to a collector. */
export interface Sink<Item> {
  add(item: Item): void;
  stop(): Promise<void>;
}
