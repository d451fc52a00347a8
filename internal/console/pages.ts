import { readFileSync } from "node:fs";
import { join } from "node:path";
import { assetDir } from "../base/assets.ts";

export interface Page {
  status: number;
  headers: Record<string, string>;
  body: Uint8Array;
}

const files = new Map([
  ["/", { name: "index.html", type: "text/html; charset=utf-8" }],
  ["/main.js", { name: "main.js", type: "text/javascript; charset=utf-8" }],
  ["/layout-worker.js", { name: "layout-worker.js", type: "text/javascript; charset=utf-8" }],
  ["/main.css", { name: "main.css", type: "text/css; charset=utf-8" }],
  ["/icon.svg", { name: "icon.svg", type: "image/svg+xml" }],
]);

const policy = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "font-src data:",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
].join("; ");

/** The console's file at `path`, if it has one. None tells anything about the cluster, so they need no credentials. */
export function consolePage(path: string): Page | undefined {
  const file = files.get(path);
  if (!file) return undefined;
  return {
    status: 200,
    body: readFileSync(join(assetDir("console"), file.name)),
    headers: {
      "content-type": file.type,
      "content-security-policy": policy,
      "x-content-type-options": "nosniff",
      "referrer-policy": "same-origin",
      "cache-control": "no-cache",
    },
  };
}
