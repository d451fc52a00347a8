import { createContext, type ReactNode, use, useState } from "react";
import { explain } from "../data/api.ts";

export interface Notice {
  text: string;
  failed: boolean;
}

/** Tells the user how something that they did has ended. */
export const NotifyContext = createContext<(notice: Notice) => void>(() => {});

interface ActionProps {
  /** Resolves with what to tell the user. */
  run(): Promise<string>;
  /** Asked first, for what cannot be undone. */
  question?: string;
  after?(): void;
  children: ReactNode;
}

export function Action({ run, question, after, children }: ActionProps) {
  const notify = use(NotifyContext);
  const [busy, setBusy] = useState(false);
  async function act(): Promise<void> {
    if (question && !confirm(question)) return;
    setBusy(true);
    notify(
      await run().then(
        (text) => ({ text, failed: false }),
        (error) => ({ text: explain(error), failed: true }),
      ),
    );
    setBusy(false);
    after?.();
  }
  return (
    <button type="button" className="button" disabled={busy} onClick={act}>
      {children}
    </button>
  );
}
