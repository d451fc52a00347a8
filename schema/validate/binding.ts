import { builtinArgs } from "../builtin.ts";
import { plainContent, queryMethods } from "../http/content.ts";
import { isRequired, isScalar, isScalarOrList, presentShape } from "../http/values.ts";
import type { Data, Field, Type } from "../model.ts";
import { didYouMean } from "../suggest.ts";
import { printType } from "../text/print-type.ts";
import type { Shape, TypeIndex } from "../type-index.ts";

interface RouteUnderCheck {
  index: TypeIndex;
  method: string;
  variables: string[];
  report(problem: string, hint?: string): void;
}

const scalarHint = "a path variable fills a string, number, boolean, Date or enum of values";

/** Checks that a request over this route can fill the verb's request type. */
export function checkBinding(request: Type, route: RouteUnderCheck): void {
  const parts = builtinArgs(route.index.unalias(request), "HttpRequest");
  if (!parts) {
    checkPlainRequest(request, route);
    return;
  }
  const [body, path, query] = parts;
  if (body) checkBody(body, route);
  if (path) checkPath(path, route);
  if (query) checkQuery(query, route);
}

function checkBody(body: Type, route: RouteUnderCheck): void {
  const shape = shapeOf(body, route);
  const needsContent = isRequired(body, route.index) && !(shape.kind === "data" && shape.fields.length === 0);
  if (needsContent && ["GET", "HEAD"].includes(route.method)) {
    route.report(`a ${route.method} has no body to fill ${printType(body)}`, "write HttpRequest<Unit, Path, Query>");
  }
}

function checkPath(path: Type, route: RouteUnderCheck): void {
  const shape = shapeOf(path, route);
  const { variables } = route;
  if (shape.kind === "data") {
    for (const field of bindVariables(shape, route).filter((field) => isRequired(field.type, route.index))) {
      const hint = `add {${field.alias ?? field.name}} to the path, or make the field optional`;
      route.report(`the path has no variable for ${shape.name}.${field.name}`, hint);
    }
  } else if (shape.kind === "unit") {
    for (const name of variables) {
      route.report(`{${name}} is bound to nothing`, `write HttpRequest<Body, { ${name}: string }>`);
    }
  } else if (isScalar(path, route.index)) {
    if (variables.length === 1) return;
    route.report(`the path type ${printType(path)} needs one variable, but the path has ${variables.length}`);
  } else if (recordValue(shape, route)?.kind !== "string") {
    route.report(`the path type cannot be ${printType(path)}`, "use an object, one scalar, or Record<string, string>");
  }
}

/** Any data will do, because `?@json=` can fill what single keys cannot. */
function checkQuery(query: Type, route: RouteUnderCheck): void {
  const shape = shapeOf(query, route);
  if (shape.kind === "unit" || shape.kind === "data") return;
  const value = recordValue(shape, route);
  if (value && itemOf(value, route).kind === "string") return;
  const hint = "use an object, Record<string, string> or Record<string, string[]>";
  route.report(`the query type cannot be ${printType(query)}`, hint);
}

function checkPlainRequest(request: Type, route: RouteUnderCheck): void {
  const shape = shapeOf(request, route);
  const fromQuery = queryMethods.includes(route.method);
  if (plainContent(request, route.index).as === "binary") {
    const hint = "take an HttpRequest<UnstructuredBinary, Path>";
    for (const name of route.variables) route.report(`{${name}} is bound to nothing`, hint);
    if (["GET", "HEAD"].includes(route.method))
      route.report(`a ${route.method} has no body to fill ${printType(request)}`);
    return;
  }
  if (shape.kind !== "data") {
    for (const name of route.variables) {
      route.report(`{${name}} is bound to nothing`, `take an object with the field ${name}`);
    }
    if (fromQuery && shape.kind !== "unit" && route.variables.length === 0) {
      route.report(`a query cannot fill ${printType(request)}`, "take an object, or use POST");
    }
    return;
  }
  for (const { name, type } of bindVariables(shape, route)) {
    if (!fromQuery || !isRequired(type, route.index) || isScalarOrList(type, route.index)) continue;
    const hint = "a query holds scalars and lists of scalars: use POST, or make the field optional";
    route.report(`a query cannot fill ${shape.name}.${name}, which is ${printType(type)}`, hint);
  }
}

/** Returns the fields that no variable fills. */
function bindVariables(data: Data, route: RouteUnderCheck): Field[] {
  const unbound = new Set(data.fields);
  for (const variable of route.variables) {
    const field = data.fields.find(({ name, alias }) => name === variable || alias === variable);
    if (!field) {
      const names = data.fields.map(({ name }) => name);
      route.report(`{${variable}} matches no field of ${data.name}`, didYouMean(variable.slice(0, 64), names));
    } else if (!unbound.delete(field)) {
      route.report(`two variables fill ${data.name}.${field.name}`);
    } else if (!isScalar(field.type, route.index)) {
      route.report(
        `{${variable}} cannot fill ${data.name}.${field.name}, which is ${printType(field.type)}`,
        scalarHint,
      );
    }
  }
  return [...unbound];
}

function shapeOf(type: Type, { index }: RouteUnderCheck): Shape {
  return presentShape(type, index);
}

/** The element of a list, or else the shape itself. */
function itemOf(shape: Shape, route: RouteUnderCheck): Shape {
  return shape.kind === "array" ? shapeOf(shape.element, route) : shape;
}

function recordValue(shape: Shape, route: RouteUnderCheck): Shape | undefined {
  return shape.kind === "map" && shapeOf(shape.key, route).kind === "string" ? shapeOf(shape.value, route) : undefined;
}
