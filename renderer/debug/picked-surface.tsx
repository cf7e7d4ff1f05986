import { Box, Globe, Lightbulb, type LucideIcon, Palette, X } from "lucide-react";
import { START_NODE } from "../../bridge/protocol/events.ts";
import { GOAL_SCENE, type LightShare } from "../../bridge/protocol/explanation.ts";
import type { RunNode } from "../../bridge/protocol/run-state.ts";
import { IconButton } from "../kit/button.tsx";
import { showEvidence } from "./focus.ts";
import { LineButtons } from "./line-buttons.tsx";
import { type Selection, useSelection } from "./selection.ts";
import { TraceStatus } from "./trace-status.tsx";
import { useLightShares } from "./tracing.ts";
import "./picked-surface.css";

/** The object, material and lights at the place that was clicked in a render, and the lines that set them. */
export function PickedSurface({ runId, node }: { runId: string; node: RunNode }) {
  const { selection, select, surfaces, surface } = useSelection(runId, node);
  const shares = useLightShares(runId, node, surface ? selection.place : undefined, selection.of);
  if (!selection.place) return null;
  const lights = shares.data ?? [];
  const isSetByNone = surface && surface.objectLines.length + surface.materialLines.length === 0;
  // Where the script sets nothing of the surface, what matters is the light.
  const open = selection.light ?? (isSetByNone ? lights.findIndex(({ lines }) => lines.length > 0) : -1);
  const light = lights[open];

  const showLine = (line: number) => {
    select({ ...selection, line });
    showEvidence("change");
  };
  const named = (Icon: LucideIcon, kind: string, name: string) => (
    <>
      <Icon size={13} role="img" aria-label={kind} />
      <strong className="truncate" title={`${kind}: ${name}`}>
        {name}
      </strong>
    </>
  );
  const linesOf = (Icon: LucideIcon, name: string, lines: number[]) =>
    lines.length > 0 && (
      <p className="picked-part" key={name}>
        <Icon size={13} role="img" aria-label={`Lines that set ${name}`} />
        <LineButtons script={node.script ?? ""} lines={lines} shown={selection.line} onLine={showLine} />
      </p>
    );
  return (
    <section className="picked" aria-label="What is there" aria-live="polite">
      <div className="picked-parts">
        <p className="picked-part">
          <span className="muted">{describeScene(node, selection)}</span>
          {surface && named(Box, "Object", surface.object)}
          {surface?.material && named(Palette, "Material", surface.material)}
          {surface === null && named(Globe, "Background", "World")}
        </p>
        <TraceStatus query={surfaces} label="Finding what is there…" />
        {surface && linesOf(Box, surface.object, surface.objectLines)}
        {surface?.material && linesOf(Palette, `the material ${surface.material}`, surface.materialLines)}
        {surface === null && linesOf(Globe, "the world", surfaces.data?.worldLines ?? [])}
        <TraceStatus query={shares} label="Measuring the light there…" />
        {shares.data && (
          <p className="picked-part">
            <span className="muted">{lights.length > 0 ? "Lit by" : "No light reaches this place"}</span>
            {lights.map((each, at) => (
              <button
                key={`${each.kind} ${each.name}`}
                type="button"
                className="picked-chip"
                aria-pressed={at === open}
                disabled={each.lines.length === 0}
                title={each.lines.length > 0 ? "List the lines that set it" : `${node.id} does not set it`}
                onClick={() => select({ ...selection, light: at })}
              >
                {nameOf(each)} {Math.round(100 * each.share)}%
              </button>
            ))}
          </p>
        )}
        {light && linesOf(Lightbulb, `the light of ${nameOf(light)}`, light.lines)}
      </div>
      <IconButton size="small" icon={X} label="Clear the selection" onClick={() => select({})} />
    </section>
  );
}

function nameOf({ kind, name }: LightShare): string {
  return kind === "world" ? "World" : name;
}

function describeScene(node: RunNode, { of = node.id, isStandIn }: Selection): string {
  const title = (id: string) =>
    id === GOAL_SCENE ? "the goal" : id === START_NODE ? "the start" : `node ${id}`;
  if (isStandIn) return `In ${title(node.id)} at that place, not in the goal:`;
  return of === node.id ? `In ${title(of)}:` : `In ${title(of)}, with the lines of ${title(node.id)}:`;
}
