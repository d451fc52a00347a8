import { afterEach, beforeAll, expect, test } from "bun:test";
import { agentsOn } from "../fixtures/support/agents.ts";
import { newPage } from "../fixtures/support/browser.ts";
import { adminToken, startServer } from "../fixtures/support/cluster.ts";
import { writeFiles } from "../fixtures/support/files.ts";
import { startNode } from "../fixtures/support/node.ts";
import { startOidc } from "../fixtures/support/oidc.ts";
import { apiKey, hostile, tracedProject } from "../fixtures/support/traced-app.ts";
import { until } from "../fixtures/support/wait.ts";

let owner;
let node;
let page;
let visited;
let confirms = true;
/** A test fails if the page throws, breaks its security policy, raises an alert or asks another origin for anything. */
const faults = [];

beforeAll(async () => {
  owner = await tracedProject();
  [node, page] = await Promise.all([startNode(owner, { shared: true }), newPage({ shared: true })]);
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => /Content Security|Trusted/.test(message.text()) && faults.push(message.text()));
  page.on("request", (request) => {
    if (/^https?:/.test(request.url()) && !request.url().startsWith(visited)) faults.push(request.url());
  });
  page.on("dialog", (dialog) => {
    if (dialog.type() !== "confirm") faults.push(dialog.message());
    return confirms ? dialog.accept() : dialog.dismiss();
  });
}, 60_000);

afterEach(() => expect(faults.splice(0)).toEqual([]));

async function go(place, { endpoint } = node) {
  if (endpoint !== visited) await page.goto("about:blank");
  visited = endpoint;
  await page.goto(`${endpoint}/#/${place}`);
}
const sees = (text, within = "main") => page.locator(within).getByText(text).first().waitFor();
const press = (name, scope = page) => scope.getByRole("button", { name }).click();
const row = (text) => page.locator("tbody tr", { hasText: text });

test("calls a verb from its prefilled request, and follows its trace across a topic", async () => {
  await go("");
  await page.locator(".diagram").getByText("orders", { exact: true }).click();
  await page.locator("article", { hasText: "place(" }).getByRole("link", { name: "Call" }).click();
  const body = page.getByLabel("Body");
  expect(JSON.parse(await body.inputValue())).toEqual({ sku: "sku", quantity: 1, password: "password" });
  await body.fill('{"sku": "teapot", "quantity": 2}');
  await press("Send");
  await sees('"accepted": "teapot"');

  await page.getByRole("link", { name: "View trace" }).click();
  await press(/subscription mail\.confirm/);
  expect(await page.locator(".waterfall .name").allTextContents()).toEqual([
    "orders.place",
    "orders.placed",
    "mail.confirm",
  ]);
  await sees("mailed teapot");
  await page.reload();
  await sees("mail.mailing", "aside");
  await sees('"quantity": 2', "aside");
});

test("calls a route and an agent, and never shows a secret", async () => {
  await go(`call/${encodeURIComponent("POST /login/{resetToken}")}`);
  await press("Send");
  await sees("hello Ada");
  await sees('"key": "[redacted]"');
  await go("call/orders.Cart.add");
  await page.getByLabel("Key").fill('["blue"]');
  await page.getByLabel("Body").fill('{"count": 7}');
  await page.keyboard.press("Control+Enter");
  await sees("View trace");
  await page.getByLabel("Body").fill('{"count": -1}');
  await press("Send");
  await sees("nothing is taken back");
  await page.getByRole("link", { name: "View trace" }).click();
  await page.waitForURL(/traces/);
  await sees("nothing is taken back");
  await go("agents");
  await page.getByRole("link", { name: '"blue"' }).click();
  await sees('"items": 7');
  await go("settings");
  await sees("orders.apiKey");
  expect(await page.content()).not.toContain(apiKey);
});

test("is not sent a secret that serves as a key, in a list or in an error", async () => {
  const agents = agentsOn(node);
  await agents.call("orders.Cart.add", apiKey, { count: 1 });
  for (const [method, request] of [
    ["ListAgents", {}],
    ["GetAgent", { agent: "orders.Cart", key: `no ${apiKey}` }],
  ]) {
    const ask = async (headers) => {
      const init = {
        method: "POST",
        headers: { "content-type": "application/json", ...headers },
        body: JSON.stringify(request),
      };
      return (await fetch(`${node.endpoint}/xyz.block.ftl.v1.AgentService/${method}`, init)).text();
    };
    expect(await ask({})).toContain(apiKey);
    const shown = await ask({ "ftl-console": "1" });
    expect([shown.includes(apiKey), shown.includes("[redacted]")]).toEqual([false, true]);
  }
});

test("shows markup and escapes in a log line, a payload, an error and a doc comment as text", async () => {
  const response = await node.post("/orders", { sku: hostile, quantity: 0 });
  await node.post("/orders", { sku: hostile, quantity: 1 });
  await go("logs");
  await sees("placing <img src=x onerror=alert(1)>\\x1b[2J");
  await go(`traces/${response.headers.get("ftl-request-id")}`);
  await sees("no <img src=x onerror=alert(1)>\\x1b[2J ordered", "aside");
  await sees('"sku": "<img src=x onerror=alert(1)>\\u001b[2J"', "aside");
  await go("modules/orders/place");
  await sees("Takes an order <script>alert(1)</script>");
  expect(await page.locator("main :is(img, script)").count()).toBe(0);
  expect((await fetch(node.endpoint)).headers.get("content-security-policy")).toStartWith("default-src 'none'");
});

test("retries one failed event and cancels another", async () => {
  for (const sku of ["fragile vase", "fragile jug"])
    await node.post("/orders", { sku, quantity: 1, password: "hunter2" });
  await go("work");
  await row("cannot mail fragile jug").getByRole("link").click();
  await sees('"password": "[redacted]"');
  await press("Cancel", row("fragile jug"));
  await node.call("mail.mend");
  await press("Retry", row("cannot mail fragile vase"));
  await sees("Nothing has failed");
  await go("logs?source=mail");
  await sees("mailed fragile vase");
  expect(await page.getByText("mailed fragile jug").count()).toBe(0);
});

test("moves a subscription's cursor, unless the user says no", async () => {
  const deliveries = () => node.log().split("mailed spoon").length - 1;
  await node.post("/orders", { sku: "spoon", quantity: 1 });
  await node.logged("mailed spoon");
  await go("subscriptions");
  confirms = false;
  await press("Beginning", row("mail.mailing"));
  confirms = true;
  await press("Latest", row("mail.mailing"));
  await sees("Moved mail.mailing; its lag is 0", "output");
  expect(deliveries()).toBe(1);
  await press("Beginning", row("mail.mailing"));
  await until(() => deliveries() === 2);
});

test("runs a cron job now, and replays that run", async () => {
  await go("cron");
  await press("Run now", row("0 0 1 1 *"));
  await sees("Started orders.yearly", "output");
  await node.logged("a new year");
  await row("orders.yearly")
    .getByText(/just now|seconds? ago/)
    .waitFor();
  await row("orders.yearly").getByRole("link").click();
  await page
    .locator("tbody tr", { has: page.locator(".kind-cron") })
    .getByRole("link")
    .click();
  await sees("a new year");
  const original = page.url().split("?")[0];
  await press("Replay");
  await sees("Called orders.yearly again", "output");
  expect(page.url()).not.toStartWith(original);
  await sees("call", ".waterfall");
  await until(() => node.log().split("a new year").length === 3);
});

test("cancels an agent's invocation, calls the agent, and deletes it", async () => {
  const agents = agentsOn(node);
  await agents.call("orders.Cart.add", "red", { count: 3 });
  await agents.trigger("orders.Cart.pay", "red", { password: "hunter2" });
  await agents.reaches("suspended", "orders.Cart", "red");
  const [hook] = (await agents.get("orders.Cart", "red")).invocations[0].webhooks;
  await go("agents");
  await row('"red"').getByRole("link").click();
  await sees('{"password":"[redacted]"}');
  expect(await page.content()).not.toContain(hook.split("/").at(-1));
  await press("Delete");
  await sees("unfinished", "output");
  await press("Cancel");
  await sees("None is unfinished");

  await page.locator("main").getByRole("link", { name: "Call" }).click();
  for (const method of ["pay", "add"]) await page.locator(".side-list a", { hasText: `Cart.${method}` }).click();
  await press("Send");
  await sees(/^4$/, ".code");
  await go("agents");
  await row('"red"').getByRole("link").click();
  await press("Delete");
  await row('"red"').waitFor({ state: "detached" });
  expect(await agents.call("orders.Cart.add", "red", { count: 1 })).toBe(1);
});

test("is driven from the keyboard, keeps its filters in the address, and shows new work live", async () => {
  await go("subscriptions");
  const type = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  await sees("mail.mailing");
  await type("g", "t");
  await sees("The latest work");
  await type("/");
  await page.keyboard.type("checkouts");
  await sees("Nothing matches");
  expect(page.url()).toEndWith("#/timeline?q=checkouts");
  await node.post("/checkouts/k1", {});
  await sees("POST /checkouts/k1");
  await type("Escape", "j", "Enter");
  await sees("orders.paid", ".waterfall");

  await type("Control+k");
  await page.getByRole("textbox", { name: "Jump to" }).fill("state mach");
  await type("Enter");
  await sees("invoiced", ".diagram");
  await page.getByRole("link", { name: "k1" }).click();
  await page.locator(".vertex.good", { hasText: "paid" }).waitFor();
  await type("g", "d");
  await sees("serving");
});

test("shows a build error as it happens, and the new schema once it is mended", async () => {
  await go("modules/mail");
  await sees("confirm");
  writeFiles(owner.cwd, { "mail/extra.ts": "//ftl:verb\nexport const extra = (): number => 'one';" });
  await sees("mail/extra.ts:2:", ".banner");
  writeFiles(owner.cwd, { "mail/extra.ts": "//ftl:verb\nexport const extra = (): number => 1;" });
  await sees("extra");
  await page.locator(".banner").waitFor({ state: "detached" });
});

// The test above has made the second deployment of mail.
test("rolls a module back for a user of the cluster's issuer, but not under ftl dev", async () => {
  await go("deployments/mail");
  await row("replaced").first().waitFor();
  expect(await page.getByText("Roll back").count()).toBe(0);
  await node.stop();
  const oidc = await startOidc();
  const flags = { issuer: oidc.issuer, audience: oidc.audience, "client-id": oidc.cli.clientId, allow: "sub=ada" };
  const args = Object.entries(flags).map(([name, value]) => `--admin-oidc-${name}=${value}`);
  node = await startNode(owner, { args: ["serve", ...args] });
  await go("call/mail.extra");
  await sees(`This cluster trusts ${oidc.issuer}`);
  await page.getByLabel("Token").fill(await oidc.token());
  await press("Sign in");
  await sees("Nothing sent yet");
  await go("deployments/mail");
  await press("Roll back", row("replaced").last());
  await sees("Rolled mail back", "output");
  await go("call/mail.extra");
  await sees("Nothing is called mail.extra");
});

test("asks a remote cluster's visitor for the token, and says what to do with an empty one", async () => {
  const server = await startServer();
  expect((await fetch(`${server.endpoint}/metrics`)).status).toBe(401);
  await go("", server);
  await page.getByLabel("Token").fill("wrong");
  await press("Sign in");
  await sees("does not accept this token");
  await page.getByLabel("Token").fill(adminToken);
  await press("Sign in");
  await sees("No modules run yet");
  await server.kill();
  await sees("The node does not answer", ".banner");
  await press("Sign out");
  expect(await page.evaluate(() => sessionStorage.length)).toBe(0);
});
