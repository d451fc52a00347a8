import { create, fromJson, type JsonValue, toJson } from "@bufbuild/protobuf";
import { GetTraceResponseSchema, type LogLine, type Span } from "../../schema/proto/xyz/block/ftl/v1/timeline_pb.ts";
import type { RecordStore } from "../store/records.ts";

const space = "traces";
const version = 1;
const keptForMs = 24 * 3_600_000;
const maxListed = 1000;

/** Some of one trace, from one node. */
export interface Part {
  spans: Span[];
  logs: LogLine[];
}

/**
 * Traces in the store. `part/<trace>/<id>` holds a part, `at/<time>/<id>` the span that stands for it in a list, and
 * `request/<request id>` leads to a trace that a client began.
 */
export class KeptTraces {
  readonly #records: RecordStore;

  constructor(records: RecordStore) {
    this.#records = records;
  }

  async add(parts: (Part & { traceId: string; headline: Span | undefined })[]): Promise<void> {
    const expiresAt = Date.now() + keptForMs;
    const put = parts.flatMap(({ traceId, headline, ...part }) => {
      const id = Bun.randomUUIDv7();
      const records = [{ key: `part/${traceId}/${id}`, value: encode(part), expiresAt }];
      if (!headline) return records;
      const value = encode({ spans: [{ ...headline, request: undefined, response: undefined }], logs: [] });
      records.push({ key: `at/${new Date(headline.start).toISOString()}/${id}`, value, expiresAt });
      if (headline.requestId.replaceAll("-", "") !== traceId)
        records.push({ key: requestKey(headline.requestId), value, expiresAt });
      return records;
    });
    await this.#records.write(space, { put: [...new Map(put.map((record) => [record.key, record])).values()] });
  }

  async traceIdOf(requestId: string): Promise<string | undefined> {
    const [value] = (await this.#records.get(space, [requestKey(requestId)])).values();
    return value === undefined ? undefined : decode(value).spans[0]?.traceId;
  }

  async parts(traceId: string): Promise<Part[]> {
    const records = await this.#records.list(space, { prefix: `part/${traceId}/`, limit: maxListed });
    return records.map(({ value }) => decode(value));
  }

  /** A span for each of the latest traces, oldest first. A failure stands for its trace. */
  async headlines(): Promise<Span[]> {
    const records = await this.#records.list(space, { prefix: "at/", limit: maxListed, descending: true });
    const spans = records.reverse().flatMap(({ value }) => decode(value).spans);
    const traces = [...Map.groupBy(spans, ({ traceId }) => traceId).values()];
    return traces.flatMap((group) => group.find(({ error }) => error) ?? group.slice(0, 1));
  }
}

function requestKey(requestId: string): string {
  return `request/${encodeURIComponent(requestId.toWellFormed())}`;
}

function encode(part: Part): string {
  return JSON.stringify({ version, part: toJson(GetTraceResponseSchema, create(GetTraceResponseSchema, part)) });
}

/** What a newer release has written is passed over. */
function decode(text: string): Part {
  const stored: { version: number; part: JsonValue } = JSON.parse(text, wellFormed);
  return fromJson(GetTraceResponseSchema, stored.version === version ? stored.part : {}, { ignoreUnknownFields: true });
}

/** Protobuf refuses half a surrogate pair, which is what code leaves that cuts a text in an emoji. */
function wellFormed(_key: string, value: unknown): unknown {
  return typeof value === "string" ? value.toWellFormed() : value;
}
