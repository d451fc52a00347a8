import {
  Activity,
  Bot,
  Box,
  Clock,
  Hammer,
  Inbox,
  KeyRound,
  type LucideIcon,
  Network,
  Radio,
  Rocket,
  ScrollText,
  Send,
  Workflow,
} from "lucide-react";
import type { ComponentType } from "react";
import type { GetPulseResponse_Build } from "../../../../schema/proto/xyz/block/ftl/v1/console_pb.ts";
import type { Place } from "../data/place.ts";
import { AgentsPage } from "../pages/agents.tsx";
import { BuildPage } from "../pages/build.tsx";
import { CallPage } from "../pages/call.tsx";
import { CronPage } from "../pages/cron.tsx";
import { DeploymentsPage } from "../pages/deployments.tsx";
import { LogsPage } from "../pages/logs.tsx";
import { MachinesPage } from "../pages/machines.tsx";
import { ModulesPage } from "../pages/modules.tsx";
import { OverviewPage } from "../pages/overview.tsx";
import { SettingsPage } from "../pages/settings.tsx";
import { SubscriptionsPage } from "../pages/subscriptions.tsx";
import { TimelinePage } from "../pages/timeline.tsx";
import { WorkPage } from "../pages/work.tsx";

interface Section {
  path: string;
  title: string;
  group: string;
  icon: LucideIcon;
  /** Pressed after `g`. */
  key: string;
  page: ComponentType<{ place: Place; build: GetPulseResponse_Build | undefined }>;
}

export const sections: Section[] = [
  { path: "", title: "Overview", group: "System", icon: Network, key: "o", page: OverviewPage },
  { path: "modules", title: "Schema", group: "System", icon: Box, key: "s", page: ModulesPage },
  { path: "call", title: "Call", group: "System", icon: Send, key: "c", page: CallPage },
  { path: "timeline", title: "Timeline", group: "Activity", icon: Activity, key: "t", page: TimelinePage },
  { path: "logs", title: "Logs", group: "Activity", icon: ScrollText, key: "l", page: LogsPage },
  {
    path: "subscriptions",
    title: "Subscriptions",
    group: "Background",
    icon: Radio,
    key: "u",
    page: SubscriptionsPage,
  },
  { path: "work", title: "Failed work", group: "Background", icon: Inbox, key: "f", page: WorkPage },
  { path: "machines", title: "State machines", group: "Background", icon: Workflow, key: "m", page: MachinesPage },
  { path: "agents", title: "Agents", group: "Background", icon: Bot, key: "a", page: AgentsPage },
  { path: "cron", title: "Cron", group: "Background", icon: Clock, key: "r", page: CronPage },
  { path: "deployments", title: "Deployments", group: "Cluster", icon: Rocket, key: "d", page: DeploymentsPage },
  { path: "settings", title: "Config and secrets", group: "Cluster", icon: KeyRound, key: "e", page: SettingsPage },
  { path: "build", title: "Build", group: "Cluster", icon: Hammer, key: "b", page: BuildPage },
];
