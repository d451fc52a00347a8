import { contextHeaderProblem, parseContextDirective } from "../../schema/call-context.ts";
import { parseDuration } from "../../schema/duration.ts";
import type { ContextHeaders, Retry, Route, Visibility } from "../../schema/model.ts";
import { parseRetry } from "../../schema/retry.ts";
import { didYouMean } from "../../schema/suggest.ts";
import { Failure, messageOf } from "../base/failure.ts";

// These read a directive's words. Whether the values make sense is for the schema's validation to say.

const visibilities = new Map<string, Visibility>([
  ["", "private"],
  ["export", "export"],
  ["export:realm", "realm"],
]);

export function visibility(text: string): Visibility {
  return visibilities.get(text) ?? unexpected(text, ["export", "export:realm"]);
}

export function topicVisibility(text: string): Visibility {
  return text === "" ? "export" : unexpected(text);
}

export function encoding(text: string): "strict" | "lenient" {
  return text === "strict" || text === "lenient" ? text : unexpected(text, ["strict", "lenient"]);
}

export function route(text: string): Route {
  const [method, path, ...rest] = words(text.replace(/^http\s+/, ""));
  if (!method || !path) throw new Failure("expected a method and a path");
  if (rest.length > 0) unexpected(rest.join(" "));
  return { method: method.toUpperCase(), path };
}

export function origins(text: string): string[] {
  const list = words(text.replaceAll(",", " "));
  if (list.length === 0) throw new Failure("expected at least one origin");
  return list;
}

export function oneName(text: string): string {
  const [name, ...rest] = words(text);
  if (!name) throw new Failure("expected a name");
  if (rest.length > 0) unexpected(rest.join(" "));
  return name.replace(/^"(.+)"$/, "$1");
}

export function cron(text: string): string {
  if (text === "") throw new Failure("expected a pattern");
  return words(text).join(" ");
}

export function timeout(text: string): number {
  const ms = parseDuration(text);
  if (ms === undefined) throw new Failure(`expected a duration, got ${JSON.stringify(text)}`);
  return ms;
}

export function retry(text: string, module: string): Retry {
  try {
    return parseRetry(text, module);
  } catch (error) {
    throw new Failure(messageOf(error).replace(/^retry: /, ""), "");
  }
}

export function flag(text: string): true {
  return text === "" || unexpected(text);
}

export function contextHeaders(text: string): ContextHeaders {
  let headers: ContextHeaders;
  try {
    headers = parseContextDirective(text);
  } catch (error) {
    throw new Failure(messageOf(error));
  }
  const problem = Object.values(headers).flat().map(contextHeaderProblem).find(Boolean);
  if (problem) throw new Failure(problem, "");
  return headers;
}

function words(text: string): string[] {
  return text.split(/\s+/).filter((word) => word !== "");
}

function unexpected(text: string, choices: string[] = []): never {
  throw new Failure(
    text === "" ? "something is missing" : `unexpected ${JSON.stringify(text)}`,
    didYouMean(text, choices),
  );
}
