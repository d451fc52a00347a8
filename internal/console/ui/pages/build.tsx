import { CircleCheck, Hammer } from "lucide-react";
import type { GetPulseResponse_Build } from "../../../../schema/proto/xyz/block/ftl/v1/console_pb.ts";
import { counted, visible } from "../data/wording.ts";
import { Status } from "../parts/labels.tsx";
import { Card, Empty, Page } from "../parts/page.tsx";

export function BuildPage({ build }: { build: GetPulseResponse_Build | undefined }) {
  const { problems = [], broken = [], building = false } = build ?? {};
  const distinct = new Map(problems.map((problem) => [`${problem.place} ${problem.message}`, problem]));
  return (
    <Page
      title="Build"
      about={
        broken.length > 0
          ? `Not deployed: ${broken.join(", ")}. A last good version goes on serving`
          : "Each save is built and deployed"
      }
      actions={build && <Status of={building ? "building" : problems.length > 0 ? "failed" : "ok"} />}
    >
      <Card title={problems.length > 0 && counted(problems.length, "error")}>
        {[...distinct].map(([key, { place, message, hint }]) => (
          <article key={key} className="diagnostic">
            {place && <h3 className="mono">{visible(place)}</h3>}
            <pre>{visible(message)}</pre>
            {hint && <p className="doc">{visible(hint)}</p>}
          </article>
        ))}
        {!build && (
          <Empty icon={Hammer} title="This node builds nothing" code="ftl dev">
            Build errors show here on a node that runs a project.
          </Empty>
        )}
        {build && problems.length === 0 && (
          <Empty icon={CircleCheck} title="No errors">
            If a save breaks the build, the errors show here at once.
          </Empty>
        )}
      </Card>
    </Page>
  );
}
