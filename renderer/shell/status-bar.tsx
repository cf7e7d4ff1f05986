import { Keyboard, Moon, Sun } from "lucide-react";
import { useState } from "react";
import type { BridgeStatus } from "../../bridge/protocol/api.ts";
import { IS_PAGE } from "../client/packs.ts";
import { useStatus } from "../client/queries.ts";
import { IconButton } from "../kit/button.tsx";
import { plural } from "../kit/format.ts";
import { Progress } from "../kit/progress.tsx";
import { useShortcuts } from "../kit/shortcuts.ts";
import { toggleTheme, useTheme } from "../kit/theme.ts";
import { ShortcutSheet } from "./shortcut-sheet.tsx";
import "./status-bar.css";

export function StatusBar() {
  const { data: status, error } = useStatus();
  const dark = useTheme() === "dark";
  const [sheetOpen, setSheetOpen] = useState(false);
  useShortcuts("Everywhere", [
    { key: "?", title: "Show the shortcuts", run: () => setSheetOpen(true) },
    { key: "T", title: "Switch the theme", run: toggleTheme },
  ]);
  return (
    <footer className="status-bar">
      {error ? (
        <span className="row status-bar-error" role="alert" data-tone="danger">
          <i />
          {error.message}
        </span>
      ) : (
        status && (IS_PAGE ? <span>An exported copy, read-only</span> : <BlenderState status={status} />)
      )}
      <span className="grow" />
      {status && <span>Gymbal {status.version}</span>}
      <span className="status-bar-buttons">
        <IconButton
          size="small"
          icon={Keyboard}
          label="Keyboard shortcuts"
          shortcut="?"
          onClick={() => setSheetOpen(true)}
        />
        <IconButton
          size="small"
          icon={dark ? Sun : Moon}
          label={dark ? "Light theme" : "Dark theme"}
          shortcut="T"
          onClick={toggleTheme}
        />
      </span>
      {sheetOpen && <ShortcutSheet onClose={() => setSheetOpen(false)} />}
    </footer>
  );
}

function BlenderState({ status: { environment, progress, workers, queued } }: { status: BridgeStatus }) {
  const busy = workers.filter(({ state }) => state === "busy").length;
  const starting = workers.some(({ state }) => state === "starting");
  const waiting = starting || progress ? "Starting Blender…" : "Blender starts when it is first needed";
  return (
    <>
      <span className="row" data-tone={busy > 0 || starting ? "accent" : environment ? "success" : "neutral"}>
        <i />
        {environment ? `Blender ${environment.blender} · ${environment.device}` : waiting}
      </span>
      {environment && (
        <span>{busy > 0 ? `${busy} of ${plural(workers.length, "worker")} busy` : "Idle"}</span>
      )}
      {queued > 0 && <span>{queued} queued</span>}
      {progress && (
        <span className="row truncate" role="status">
          <Progress label="Set-up" value={progress.fraction} />
          <span className="truncate">{progress.message}</span>
        </span>
      )}
    </>
  );
}
