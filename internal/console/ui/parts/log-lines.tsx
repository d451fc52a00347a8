import type { LogLine } from "../../../../schema/proto/xyz/block/ftl/v1/timeline_pb.ts";
import { href } from "../data/place.ts";
import { clockTime, visible } from "../data/wording.ts";

export function LogLines({ lines, linkText }: { lines: LogLine[]; linkText: string }) {
  return (
    <ol className="logs">
      {lines.map(({ node, time, level, source, message, fields, stack, requestId, spanId }) => (
        <li key={`${node} ${time}`} className={level}>
          <time>{clockTime(time)}</time>
          <span className="level">{level}</span>
          <span className="source">{source ?? "node"}</span>
          <div className="message">
            {visible(message)}
            {Object.entries(JSON.parse(fields ?? "{}")).map(([name, value]) => (
              <span key={name} className="field">
                {" "}
                <i>{visible(name)}=</i>
                {visible(typeof value === "string" ? value : JSON.stringify(value))}
              </span>
            ))}
            {stack && (
              <details>
                <summary>Stack</summary>
                {visible(stack)}
              </details>
            )}
          </div>
          {requestId && (
            <a className="link" data-row href={href(["traces", requestId], { span: spanId })}>
              {linkText}
            </a>
          )}
        </li>
      ))}
    </ol>
  );
}
