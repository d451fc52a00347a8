import { copyFileSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { $ } from "bun";
import { version } from "../../package.json";
import { compile, root } from "../compile.ts";
import { checksums, packageManifests, parseBaseUrl } from "./manifests.ts";
import { fetchRuntime } from "./runtime.ts";
import { type Archive, type Platform, platforms, targets } from "./targets.ts";

/** Writes an archive for each platform and their checksums into `out`, and with a base URL the package manifests. */
export async function release(out: string, baseUrlText: string | undefined): Promise<void> {
  const baseUrl = baseUrlText === undefined ? undefined : parseBaseUrl(baseUrlText);
  mkdirSync(out, { recursive: true });
  const staging = mkdtempSync(join(out, ".staging-"));
  try {
    const archives: Archive[] = [];
    for (const platform of platforms) archives.push(await archive(platform, staging));
    // Those of an earlier run would hold the checksums of archives that are about to be replaced.
    for (const name of ["ftl.rb", "ftl.hcl"]) rmSync(join(out, name), { force: true });
    for (const { name } of archives) renameSync(join(staging, name), join(out, name));
    const texts = { "checksums.txt": checksums(archives), ...(baseUrl && packageManifests(archives, baseUrl)) };
    for (const [name, text] of Object.entries(texts)) writeFileSync(join(out, name), text);
    console.log([...archives.map(({ name }) => name), ...Object.keys(texts)].map((name) => join(out, name)).join("\n"));
    if (!baseUrl) console.error("Pass --base-url URL for a Homebrew formula and a Hermit manifest too.");
  } finally {
    rmSync(staging, { recursive: true, force: true });
  }
}

async function archive(platform: Platform, staging: string): Promise<Archive> {
  console.error(`Building for ${platform}…`);
  const dir = join(staging, platform);
  mkdirSync(dir);
  const target = targets[platform];
  // Given no executable, Bun would download one by itself, past npm's settings and the lock file.
  await compile(join(dir, "ftl"), {
    target: target.bun,
    executablePath: await fetchRuntime(root, target.package, dir),
  });
  copyFileSync(join(root, "LICENSE"), join(dir, "LICENSE"));

  const name = `ftl-${version}.${platform}.tar.gz`;
  const path = join(staging, name);
  const owner = process.platform === "darwin" ? ["--uid", "0", "--gid", "0"] : ["--owner=0", "--group=0"];
  // COPYFILE_DISABLE keeps macOS's tar from adding ._ files.
  await $`COPYFILE_DISABLE=1 tar -czf ${path} --numeric-owner ${owner} -C ${dir} ftl LICENSE`;
  rmSync(dir, { recursive: true });
  return { platform, name, sha256: Bun.CryptoHasher.hash("sha256", await Bun.file(path).bytes(), "hex") };
}
