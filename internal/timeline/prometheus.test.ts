import { expect, test } from "bun:test";
import parse from "parse-prometheus-text-format";
import { Operations } from "./operations.ts";
import { prometheusText } from "./prometheus.ts";

test("a parser that is not ours reads back any name, and a histogram in seconds", () => {
  const name = 'GET /{a},b="c\\n"\n# é';
  const operations = new Operations();
  for (const ms of [1, 3, 90_000]) operations.find("ingress", "", name).record(ms, undefined);
  const text = prometheusText({ operations: operations.all, subscriptions: [], unexported: 0 });
  const families = parse(text);
  const named = (wanted) => families.find((family) => family.name === wanted);
  expect(named("ftl_operations_total")).toMatchObject({
    type: "COUNTER",
    metrics: [{ labels: { kind: "ingress", name }, value: "3" }],
  });
  expect(named("ftl_operation_duration_seconds")).toMatchObject({
    type: "HISTOGRAM",
    metrics: [{ buckets: { 0.0005: "0", 0.001: "1", 0.005: "2", 60: "2", "+Inf": "3" } }],
  });
  // The parser passes over a sum and a count that have labels.
  expect(text).toMatch(/_seconds_sum\{.*\} 90\.004\n.*_seconds_count\{.*\} 3\n/);
});
