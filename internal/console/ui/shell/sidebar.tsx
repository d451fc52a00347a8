import { LogOut, Monitor, Moon, Search, Sun } from "lucide-react";
import { useLayoutEffect, useState } from "react";
import type { GetPulseResponse_Build } from "../../../../schema/proto/xyz/block/ftl/v1/console_pb.ts";
import { useCluster } from "../data/cluster.ts";
import { href } from "../data/place.ts";
import { usePoll } from "../data/use-poll.ts";
import { sections } from "./sections.ts";

interface SidebarProps {
  section: string;
  build: GetPulseResponse_Build | undefined;
  onSearch(): void;
  onSignOut: (() => void) | undefined;
}

export function Sidebar({ section, build, onSearch, onSignOut }: SidebarProps) {
  const { api, realm, version } = useCluster();
  const failed = usePoll(() => api.durable.listAsyncCalls({ filter: "failed", limit: 99 }), section, 3000).data;
  const counts: Record<string, number | string | undefined> = {
    work: failed?.more ? "99+" : failed?.calls.length,
    build: build?.problems.length,
  };
  const current = section === "traces" ? "timeline" : section;
  const groups = Map.groupBy(
    sections.filter(({ path }) => path !== "build" || build),
    ({ group }) => group,
  );
  return (
    <nav className="sidebar" aria-label="Pages">
      <a className="brand" href={href([])}>
        <img src="icon.svg" alt="" width={28} height={28} />
        <span>
          <b>{realm ?? "No realm yet"}</b>
          <small>FTL {version}</small>
        </span>
      </a>
      <button type="button" className="jump" aria-label="Jump to" onClick={onSearch}>
        <Search /> <span>Jump to…</span> <kbd>{navigator.userAgent.includes("Mac") ? "⌘K" : "Ctrl K"}</kbd>
      </button>
      {[...groups].map(([group, members]) => (
        <div key={group}>
          <h2>{group}</h2>
          {members.map(({ path, title, key, icon: Icon }) => (
            <a
              key={path}
              href={href([path])}
              title={`${title} (g, then ${key})`}
              aria-current={path === current ? "page" : undefined}
            >
              <Icon /> <span>{title}</span> {Boolean(counts[path]) && <span className="count">{counts[path]}</span>}
            </a>
          ))}
        </div>
      ))}
      <footer>
        <ThemeSwitch />
        {onSignOut && (
          <button type="button" className="button" aria-label="Sign out" title="Sign out" onClick={onSignOut}>
            <LogOut />
          </button>
        )}
      </footer>
    </nav>
  );
}

const themeKey = "ftl.theme";
const themes = { system: Monitor, light: Sun, dark: Moon };

function ThemeSwitch() {
  const [theme, setTheme] = useState(localStorage.getItem(themeKey) ?? "system");
  useLayoutEffect(() => {
    document.documentElement.dataset.theme = theme;
    localStorage.setItem(themeKey, theme);
  }, [theme]);
  return (
    <div className="tabs">
      {Object.entries(themes).map(([name, Icon]) => (
        <button
          key={name}
          type="button"
          aria-label={`Use the ${name} theme`}
          aria-pressed={name === theme}
          onClick={() => setTheme(name)}
        >
          <Icon />
        </button>
      ))}
    </div>
  );
}
