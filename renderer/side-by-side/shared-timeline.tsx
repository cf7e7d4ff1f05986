import { useEffect, useEffectEvent, useState } from "react";
import { Button } from "../kit/button.tsx";
import { formatClock } from "../kit/format.ts";
import { useShortcuts } from "../kit/shortcuts.ts";
import { ReplayButtons } from "../run/timeline/replay-buttons.tsx";
import type { Lane } from "./lane.ts";
import "../run/timeline/timeline.css";

/** A replay takes 15 seconds, however long the runs took. */
const REPLAY = { frames: 150, frameMs: 100 };

interface SharedTimelineProps {
  lanes: Lane[];
  /** Seconds of working time since each run's own start. Null follows the end. */
  position: number | null;
  onSeek: (position: number | null) => void;
  active: boolean;
}

export function SharedTimeline({ lanes, position, onSeek, active }: SharedTimelineProps) {
  const end = Math.max(0.001, ...lanes.map(({ course }) => course.at(-1)?.seconds ?? 0));
  const now = Math.min(position ?? end, end);
  const [playing, setPlaying] = useState(false);
  function seek(to: number): void {
    if (to >= end) setPlaying(false);
    onSeek(to >= end ? null : to);
  }
  const tick = useEffectEvent(() => seek(now + end / REPLAY.frames));
  useEffect(() => {
    if (!playing) return;
    const timer = setInterval(tick, REPLAY.frameMs);
    return () => clearInterval(timer);
  }, [playing]);
  function togglePlaying(): void {
    if (!playing && position === null) seek(0);
    setPlaying(!playing);
  }

  // The times at which a run shows another picture.
  const changes = lanes.map(({ course }) =>
    course.flatMap(({ seconds, selected, candidates }, index) => {
      const before = course[index - 1];
      return before && (before.selected !== selected || before.candidates !== candidates) ? seconds : [];
    }),
  );
  const back = () => seek(Math.max(0, ...changes.flat().filter((seconds) => seconds < now)));
  const on = () => seek(Math.min(end, ...changes.flat().filter((seconds) => seconds > now)));
  useShortcuts("Timeline", [
    { key: "[", title: "One change back", run: back },
    { key: "]", title: "One change on", run: on },
    { key: "Home", title: "To the beginning", run: () => seek(0) },
    { key: "End", title: "To the end", run: () => seek(end) },
  ]);

  const caption = `${formatClock(1000 * now)} of ${formatClock(1000 * end)}`;
  return (
    <section className="timeline side-timeline" aria-label="Timeline">
      <ReplayButtons
        unit="change"
        onBack={now > 0 ? back : null}
        onForward={position === null ? null : on}
        playing={playing}
        onTogglePlaying={togglePlaying}
      />
      <div className="timeline-track">
        <svg viewBox={`0 0 ${end} ${lanes.length}`} preserveAspectRatio="none" aria-hidden="true">
          {lanes.map(({ id, color, course }, row) => (
            <path
              key={id}
              style={{ stroke: color }}
              d={`M0,${row + 0.5}H${course.at(-1)?.seconds ?? 0}${changes[row]?.map((seconds) => `M${seconds},${row + 0.15}v0.7`).join("")}`}
            />
          ))}
        </svg>
        <div className="timeline-future" style={{ left: `${(100 * now) / end}%` }} />
        <input
          type="range"
          aria-label="Working time since each run's start"
          aria-valuetext={caption}
          max={1000}
          value={Math.round((1000 * now) / end)}
          onChange={({ target }) => seek((target.valueAsNumber / 1000) * end)}
        />
      </div>
      <span className="muted small numeric">{caption}</span>
      <Button
        size="small"
        variant={position === null ? "ghost" : "primary"}
        disabled={position === null}
        onClick={() => seek(end)}
      >
        {active ? "Live" : "Latest"}
      </Button>
    </section>
  );
}
