import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Failure } from "../../internal/base/failure.ts";
import { description, license, version } from "../../package.json";
import type { Archive } from "./targets.ts";

const templates = join(import.meta.dir, "../../templates/_release");

/** Without a closing slash. It is written into Ruby and HCL strings, so what either would interpret is refused. */
export function parseBaseUrl(text: string): string {
  if (!/^(https?|file):\/\/[\w.~:/@%+-]+$/.test(text) || !URL.canParse(text)) {
    const hint = "give the folder that will hold the archives, such as https://example.com/ftl/v1.0.0";
    throw new Failure(`--base-url ${JSON.stringify(text)} is not a plain http, https or file URL`, hint);
  }
  return text.replace(/\/+$/, "");
}

/** In the form that `sha256sum -c` reads. */
export function checksums(archives: Archive[]): string {
  return archives.map(({ sha256, name }) => `${sha256}  ${name}\n`).join("");
}

/** The Homebrew formula and the Hermit manifest, by file name. They need an archive for every platform. */
export function packageManifests(archives: Archive[], baseUrl: string): Record<string, string> {
  const values = new Map(Object.entries({ description, license, version, baseUrl }));
  for (const { platform, name, sha256 } of archives) {
    values.set(`${platform}.url`, `${baseUrl}/${name}`).set(`${platform}.sha256`, sha256);
  }
  const fill = (file: string): string =>
    readFileSync(join(templates, file), "utf8").replace(/\{\{(.+?)\}\}/g, (_, key: string) => {
      const value = values.get(key);
      if (value === undefined) throw new Failure(`templates/_release/${file} needs ${key}, which this release lacks`);
      return value;
    });
  return { "ftl.rb": fill("ftl.rb"), "ftl.hcl": fill("ftl.hcl") };
}
