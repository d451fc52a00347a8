import type { SourceMap } from "node:module";

/** The name under which a module's bundle is loaded, and so shows in stack traces. */
export const bundleId = "ftl-module";

const bundleFrame = new RegExp(`^\\s+at (?:(.*?) \\()?[^()]*${bundleId}:(\\d+):(\\d+)\\)?$`);

/** Writes an error's stack in terms of the module's source files, without the runner's own frames. */
export class StackMapper {
  readonly #readMap: () => string;
  #map: SourceMap | undefined;

  constructor(readMap: () => string) {
    this.#readMap = readMap;
  }

  describe(error: unknown, causes = 3): string {
    if (!(error instanceof Error)) return `a thrown value: ${Bun.inspect(error, { compact: true })}`;
    const frames = (error.stack ?? "").split("\n").flatMap((line) => this.#frame(line) ?? []);
    const cause =
      error.cause !== undefined && causes > 0 ? [`caused by ${this.describe(error.cause, causes - 1)}`] : [];
    return [`${error.name}: ${error.message}`, ...frames, ...cause].join("\n");
  }

  #frame(text: string): string | undefined {
    const [, name, line, column] = bundleFrame.exec(text) ?? [];
    if (line === undefined) return undefined;
    this.#map ??= new (process.getBuiltinModule("node:module").SourceMap)(JSON.parse(this.#readMap()));
    const entry = this.#map.findEntry(Number(line) - 1, Number(column) - 1);
    if (!("originalSource" in entry)) return undefined;
    const place = `${entry.originalSource}:${entry.originalLine + 1}:${entry.originalColumn + 1}`;
    return name && name !== "<anonymous>" ? `    at ${name} (${place})` : `    at ${place}`;
  }
}
