import { expect, test } from "bun:test";
import { version } from "../../package.json";
import { packageManifests, parseBaseUrl } from "./manifests.ts";
import { platforms } from "./targets.ts";

const baseUrl = parseBaseUrl("https://example.com/ftl/v1/");
const archives = platforms.map((platform, index) => ({
  platform,
  name: `ftl-${version}.${platform}.tar.gz`,
  sha256: String(index).repeat(64),
}));

test.each([
  ["macos", "arm", "darwin-arm64"],
  ["macos", "intel", "darwin-amd64"],
  ["linux", "arm", "linux-arm64"],
  ["linux", "intel", "linux-amd64"],
])("gives %s on %s the archive for %s and its checksum", (os, cpu, platform) => {
  const { name, sha256 } = archives.find((archive) => archive.platform === platform);
  const url = `https://example.com/ftl/v1/${name}`;
  const manifests = packageManifests(archives, baseUrl);
  const block = new RegExp(`on_${os} do.*?on_${cpu} do\\s+url "(.*?)"\\s+sha256 "(.*?)"`, "s");
  expect(block.exec(manifests["ftl.rb"]).slice(1)).toEqual([url, sha256]);

  const variables = { version, os: platform.split("-")[0], arch: platform.split("-")[1] };
  const [, source] = /source = "(.*)"/.exec(manifests["ftl.hcl"]);
  expect(source.replace(/\$\{(\w+)\}/g, (_, key) => variables[key])).toBe(url);
  expect(manifests["ftl.hcl"]).toContain(`"${url}": "${sha256}"`);
});

test.each(["example.com", "ftp://example.com", 'https://example.com/"', "https://example.com/#{1}", ""])(
  "refuses the base URL %j",
  (text) => expect(() => parseBaseUrl(text)).toThrow("is not a plain http, https or file URL"),
);
