import { memo, useEffect, useEffectEvent, useMemo, useState } from "react";
import type { RunEvent, StoredEvent } from "../../../bridge/protocol/events.ts";
import { Button } from "../../kit/button.tsx";
import { formatClock } from "../../kit/format.ts";
import { useShortcuts } from "../../kit/shortcuts.ts";
import { describeEvent } from "./describe-event.ts";
import { ReplayButtons } from "./replay-buttons.tsx";
import { type Stops, stopsOf } from "./stops.ts";
import "./timeline.css";

const REPLAY_STEP_MS = 90;

interface TimelineProps {
  events: readonly StoredEvent[];
  /** The last event that is shown. Null follows the end. */
  position: number | null;
  onSeek: (position: number | null) => void;
  active: boolean;
}

/** Events are spaced evenly: by the clock, one long render or pause would crowd out all the rest. */
export function Timeline({ events, position, onSeek, active }: TimelineProps) {
  const last = events.length;
  const seq = position ?? last;
  const [playing, setPlaying] = useState(false);
  function seek(to: number): void {
    if (to >= last) setPlaying(false);
    onSeek(to >= last ? null : Math.max(1, to));
  }
  const tick = useEffectEvent(() => seek(seq + 1));
  useEffect(() => {
    if (!playing) return;
    const timer = setInterval(tick, REPLAY_STEP_MS);
    return () => clearInterval(timer);
  }, [playing]);

  function togglePlaying(): void {
    if (!playing && position === null) seek(1);
    setPlaying(!playing);
  }
  const stops = useMemo(() => stopsOf(events), [events]);
  const byEvent = { unit: "event", back: () => seek(seq - 1), on: () => seek(seq + 1) };
  const byPart = {
    unit: stops.unit,
    back: () => seek(stops.ends.findLast((end) => end < seq) ?? 1),
    on: () => seek(stops.ends.find((end) => end > seq) ?? last),
  };
  // Most events change a tree, but few change a transcript.
  const step = stops.unit === "iteration" ? byEvent : byPart;
  const keys = (back: string, on: string, by: typeof byEvent) => [
    { key: back, title: `One ${by.unit} back`, run: by.back },
    { key: on, title: `One ${by.unit} on`, run: by.on },
  ];
  useShortcuts("Timeline", [
    ...keys("[", "]", step),
    ...keys("{", "}", byPart),
    ...(step === byPart ? keys(",", ".", byEvent) : []),
    { key: "Home", title: "To the beginning", run: () => seek(1) },
    { key: "End", title: "To the end", run: () => seek(last) },
  ]);

  const current = events[seq - 1];
  const caption = current ? describeEvent(current.event) : "";
  return (
    <section className="timeline" aria-label="Timeline" data-past={position !== null}>
      <ReplayButtons
        unit={step.unit}
        onBack={seq > 1 ? step.back : null}
        onForward={position === null ? null : step.on}
        playing={playing}
        onTogglePlaying={togglePlaying}
      />
      <div className="timeline-track">
        <Marks events={events} starts={stops.starts} />
        <div className="timeline-future" style={{ left: share(seq, last) }} />
        <input
          type="range"
          aria-label="Position in the run"
          aria-valuetext={`${seq} of ${last}: ${caption}`}
          min={1}
          max={last}
          value={seq}
          onChange={({ target }) => seek(target.valueAsNumber)}
        />
      </div>
      <span className="row small timeline-caption">
        <span className="muted numeric">{formatClock((current?.at ?? 0) - (events[0]?.at ?? 0))}</span>
        <span className="truncate" title={caption}>
          {caption}
        </span>
      </span>
      <Button
        size="small"
        variant={position === null ? "ghost" : "primary"}
        disabled={position === null}
        onClick={() => seek(last)}
      >
        {active ? "Live" : "Latest"}
      </Button>
    </section>
  );
}

const share = (seq: number, last: number) => `${(100 * (seq - 1)) / Math.max(1, last - 1)}%`;

const TICKS = ["scored", "verdict", "failed", "intervened"] as const;

function tickOf(event: RunEvent): (typeof TICKS)[number] | null {
  if (event.type === "node.scored") return "scored";
  if (event.type === "match.decided") return "verdict";
  if (event.type === "run.intervened") return "intervened";
  const failed =
    (event.type === "node.proposed" && event.error && event.error.kind !== "held-back") ||
    (event.type === "node.rendered" && event.rendering.error);
  return failed ? "failed" : null;
}

const Marks = memo(function Marks({ events, starts }: Pick<TimelineProps, "events"> & Pick<Stops, "starts">) {
  const last = events.length;
  const stride = Math.ceil(starts.length / 16);
  const ticks = (kind: string) =>
    events.map(({ seq, event }) => (tickOf(event) === kind ? `M${seq - 1},0v1` : "")).join("");
  return (
    <div aria-hidden="true">
      {starts
        .filter((_, index) => index % stride === 0)
        .map(({ seq, label }) => (
          <span key={seq} className="timeline-iteration" style={{ left: share(seq, last) }}>
            {label}
          </span>
        ))}
      <svg viewBox={`0 0 ${Math.max(1, last - 1)} 1`} preserveAspectRatio="none" aria-hidden="true">
        {TICKS.map((kind) => (
          <path key={kind} data-kind={kind} d={ticks(kind)} />
        ))}
      </svg>
    </div>
  );
});
