import { Fragment, type ReactNode } from "react";
import { type Ref, refKey, type Type } from "../../../../schema/model.ts";
import { printType } from "../../../../schema/text/print-type.ts";
import { declHref } from "../data/place.ts";

/** A link to a declaration. Inside its own module it goes by its bare name. */
export function RefLink({ to, within }: { to: Ref; within?: Ref }) {
  const bare = to.module === "builtin" || (to.module === within?.module && to.realm === within.realm);
  return (
    <a className="link" href={declHref(to)}>
      {bare ? to.name : refKey(to)}
    </a>
  );
}

/** A type as the schema writes it, with a link for each name in it. */
export function TypeName({ type, within }: { type: Type; within?: Ref }): ReactNode {
  const inner = (part: Type): ReactNode => <TypeName type={part} within={within} />;
  switch (type.kind) {
    case "array":
      return <>[{inner(type.element)}]</>;
    case "map":
      return (
        <>
          {"{"}
          {inner(type.key)}: {inner(type.value)}
          {"}"}
        </>
      );
    case "optional":
      return <>{inner(type.type)}?</>;
    case "verb":
      return (
        <>
          verb({inner(type.request)}) {inner(type.response)}
        </>
      );
    case "ref":
      return (
        <>
          <RefLink to={type.ref} within={within} />
          {type.args?.map((arg, i, args) => (
            // biome-ignore lint/suspicious/noArrayIndexKey: an argument has nothing but its place
            <Fragment key={i}>
              {i === 0 ? "<" : ", "}
              {inner(arg)}
              {i === args.length - 1 && ">"}
            </Fragment>
          ))}
        </>
      );
    default:
      return <span className="scalar">{printType(type)}</span>;
  }
}

export function Signature({ request, response, within }: { request: Type; response: Type; within: Ref }) {
  return (
    <>
      ({request.kind !== "unit" && <TypeName type={request} within={within} />})
      {response.kind !== "unit" && (
        <>
          {" "}
          → <TypeName type={response} within={within} />
        </>
      )}
    </>
  );
}
