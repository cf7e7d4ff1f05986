import {
  CircleDot,
  Columns2,
  Lightbulb,
  Pause,
  Play,
  RotateCcw,
  SkipForward,
  Square,
  StepForward,
} from "lucide-react";
import { memo, useState } from "react";
import type { Breakpoint } from "../../bridge/protocol/control.ts";
import { isActive } from "../../bridge/protocol/run-summary.ts";
import { isConversation } from "../../bridge/protocol/transcript.ts";
import { url } from "../client/http.ts";
import { setupLink, sideBySideLink } from "../client/links.ts";
import { IS_PAGE } from "../client/packs.ts";
import { Button, IconButton, LinkButton } from "../kit/button.tsx";
import { Menu, MenuCheckbox, MenuLabel } from "../kit/menu.tsx";
import { useShortcuts } from "../kit/shortcuts.ts";
import { Tooltip } from "../kit/tooltip.tsx";
import { ExportMenu } from "./export-menu.tsx";
import { NodeActions } from "./node-actions.tsx";
import { HintDialog } from "./steering/hint-dialog.tsx";
import { useRunView } from "./view.ts";
import "./run-toolbar.css";

const BREAKPOINTS: Record<Breakpoint, string> = {
  failure: "After a candidate fails",
  verdict: "Before each verdict",
  call: "Before each tool call",
};

export const RunToolbar = memo(function RunToolbar() {
  const { runId, run } = useRunView();
  if (IS_PAGE) return <NodeActions />;
  return (
    <div className="run-toolbar">
      {run.kind === "search" && <SearchControls />}
      <NodeActions />
      <Tooltip content="Watch it beside other runs of this task">
        <LinkButton variant="ghost" icon={Columns2} href={sideBySideLink([runId])}>
          Side by side
        </LinkButton>
      </Tooltip>
      <ExportMenu />
    </div>
  );
});

function SearchControls() {
  const { runId, run, steerable, control } = useRunView();
  const [hinting, setHinting] = useState(false);
  const converses = isConversation(run);
  const [small, large] = converses ? ["query or call", "reply"] : ["stage", "iteration"];
  const breakpoints: Breakpoint[] = ["failure", converses ? "call" : "verdict"];
  const running = run.status === "running";
  const canGo = steerable && run.status !== "finished";
  const hasReader = run.config.generator !== "fit";
  // A finished search has no proposal left to read it. Its branch takes a hint.
  const canHint = hasReader && steerable && (canGo || converses || run.limit !== null);
  const toggle = () => canGo && control({ action: running ? "pause" : "resume" });
  const step = (by: "stage" | "iteration") => canGo && control({ action: "step", by });
  useShortcuts("Search", [
    { key: "p", title: "Pause or resume", run: toggle },
    { key: "s", title: `Step one ${small}`, run: () => step("stage") },
    { key: "i", title: `Step one ${large}`, run: () => step("iteration") },
    { key: "h", title: "Give a hint", run: () => setHinting(canHint) },
  ]);

  function setBreakpoint(breakpoint: Breakpoint, checked: boolean): void {
    const others = run.breakpoints.filter((other) => other !== breakpoint);
    control({ action: "breakpoints", breakpoints: checked ? [...others, breakpoint] : others });
  }

  return (
    <>
      {run.status === "finished" ? (
        <LinkButton icon={RotateCcw} href={setupLink(run.task.id) + url`&like=${runId}`}>
          Run again
        </LinkButton>
      ) : (
        <Tooltip content={running ? "Hold before the next stage" : "Go on with the search"} shortcut="p">
          <Button
            className="run-toolbar-toggle"
            variant={running ? "default" : "primary"}
            icon={running ? Pause : Play}
            disabled={!canGo}
            onClick={toggle}
          >
            {running ? "Pause" : "Resume"}
          </Button>
        </Tooltip>
      )}
      {run.status !== "finished" && (
        <>
          <IconButton
            icon={StepForward}
            label={`Step one ${small}`}
            shortcut="s"
            disabled={!canGo}
            onClick={() => step("stage")}
          />
          <IconButton
            icon={SkipForward}
            label={`Step one ${large}`}
            shortcut="i"
            disabled={!canGo}
            onClick={() => step("iteration")}
          />
          <IconButton
            icon={Square}
            label="Cancel the run"
            disabled={!steerable || !isActive(run.status)}
            onClick={() => control({ action: "cancel" })}
          />
        </>
      )}
      <span className="run-toolbar-divider" />
      <Menu
        trigger={
          <IconButton
            icon={CircleDot}
            label="Breakpoints"
            disabled={!steerable}
            data-armed={run.breakpoints.length > 0}
          />
        }
      >
        <MenuLabel>Pause</MenuLabel>
        {breakpoints.map((breakpoint) => (
          <MenuCheckbox
            key={breakpoint}
            checked={run.breakpoints.includes(breakpoint)}
            onChange={(checked) => setBreakpoint(breakpoint, checked)}
          >
            {BREAKPOINTS[breakpoint]}
          </MenuCheckbox>
        ))}
      </Menu>
      {hasReader && (
        <IconButton
          icon={Lightbulb}
          label="Give a hint"
          shortcut="h"
          disabled={!canHint}
          onClick={() => setHinting(true)}
        />
      )}
      <span className="run-toolbar-divider" />
      {hinting && <HintDialog onClose={() => setHinting(false)} />}
    </>
  );
}
