import { Compass, TriangleAlert } from "lucide-react";
import { Component, type ReactNode, useEffect, useState } from "react";
import type { GetPulseResponse_Build } from "../../../../schema/proto/xyz/block/ftl/v1/console_pb.ts";
import { type Laid, LayoutsContext } from "../data/layouts.ts";
import { href, usePlace } from "../data/place.ts";
import { counted, visible } from "../data/wording.ts";
import { TracePage } from "../pages/trace.tsx";
import { type Notice, NotifyContext } from "../parts/action.tsx";
import { Empty, Problem } from "../parts/page.tsx";
import { Palette } from "./palette.tsx";
import { sections } from "./sections.ts";
import { useShortcuts } from "./shortcuts.ts";
import { Sidebar } from "./sidebar.tsx";

interface FrameProps {
  build: GetPulseResponse_Build | undefined;
  /** Why the node cannot be read just now. */
  trouble: string | undefined;
  onSignOut: (() => void) | undefined;
}

export function Frame({ build, trouble, onSignOut }: FrameProps) {
  const place = usePlace();
  const [searching, setSearching] = useState(false);
  const [notice, setNotice] = useState<Notice>();
  const [layouts] = useState(() => new Map<string, Laid>());
  useShortcuts(setSearching);
  useEffect(() => {
    const timer = setTimeout(() => setNotice(undefined), notice?.failed ? 12_000 : 4000);
    return () => clearTimeout(timer);
  }, [notice]);

  const Current = place.section === "traces" ? TracePage : sections.find(({ path }) => path === place.section)?.page;
  const [problem] = build?.problems ?? [];
  return (
    <NotifyContext value={setNotice}>
      <Sidebar section={place.section} build={build} onSearch={() => setSearching(true)} onSignOut={onSignOut} />
      <div className="content">
        {trouble && (
          <div className="banner" role="alert">
            <TriangleAlert /> {trouble}. Trying again…
          </div>
        )}
        {build && problem && place.section !== "build" && (
          <a className="banner" href={href(["build"])}>
            <TriangleAlert /> <b>{counted(build.problems.length, "build error")}</b>
            <span>{visible([problem.place, problem.message].filter(Boolean).join(": "))}</span>
          </a>
        )}
        <main key={place.section}>
          <Guard>
            <LayoutsContext value={layouts}>
              {Current ? (
                <Current place={place} build={build} />
              ) : (
                <Empty icon={Compass} title="There is no such page" />
              )}
            </LayoutsContext>
          </Guard>
        </main>
      </div>
      {searching && <Palette onClose={() => setSearching(false)} />}
      <output className={notice ? `notice ${notice.failed ? "bad" : ""}` : undefined}>
        {notice && visible(notice.text)}
      </output>
    </NotifyContext>
  );
}

/** A page that throws leaves the others in reach. */
class Guard extends Component<{ children: ReactNode }, { error?: unknown }> {
  override state: { error?: unknown } = {};

  static getDerivedStateFromError(error: unknown) {
    return { error };
  }

  override render() {
    return this.state.error ? <Problem>{`This page failed: ${this.state.error}`}</Problem> : this.props.children;
  }
}
