import { expect, test } from "bun:test";
import { afterTest } from "../../fixtures/support/cleanup.ts";
import { consoleService } from "./service.ts";

test("passes on a response of 4 MiB, and none that is larger", async () => {
  const fetch = ({ url }) => new Response(new Uint8Array(Number(url.split("/").at(-1))));
  const ingress = Bun.serve({ hostname: "127.0.0.1", port: 0, fetch });
  afterTest(() => ingress.stop(true));
  const { sendRequest } = consoleService({ ingressUrl: ingress.url.origin });
  const get = (size) => sendRequest({ method: "GET", path: `/${size}`, headers: [], body: [] }, {});
  expect((await get(4 * 2 ** 20)).body.length).toBe(4 * 2 ** 20);
  await expect(get(4 * 2 ** 20 + 1)).rejects.toMatchObject({ code: "resource_exhausted" });
});
