/** By the name in an archive's file name, which is how Hermit and Go spell a platform. */
export const targets = {
  "linux-amd64": { bun: "bun-linux-x64", package: "@oven/bun-linux-x64" },
  "linux-arm64": { bun: "bun-linux-arm64", package: "@oven/bun-linux-aarch64" },
  "darwin-amd64": { bun: "bun-darwin-x64", package: "@oven/bun-darwin-x64" },
  "darwin-arm64": { bun: "bun-darwin-arm64", package: "@oven/bun-darwin-aarch64" },
} as const;

export type Platform = keyof typeof targets;

export const platforms = Object.keys(targets) as Platform[];

export interface Archive {
  platform: Platform;
  name: string;
  sha256: string;
}
