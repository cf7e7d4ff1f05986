import { ChevronLeft, ChevronRight, Pause, Play } from "lucide-react";
import { IconButton } from "../../kit/button.tsx";

interface ReplayButtonsProps {
  /** What one step passes, such as "reply". */
  unit: string;
  playing: boolean;
  onTogglePlaying: () => void;
  /** Null at that end of the timeline. */
  onBack: (() => void) | null;
  onForward: (() => void) | null;
}

export function ReplayButtons({ unit, playing, onTogglePlaying, onBack, onForward }: ReplayButtonsProps) {
  const step = (onClick: (() => void) | null) => ({ disabled: !onClick, onClick: onClick ?? undefined });
  return (
    <span className="timeline-buttons">
      <IconButton size="small" icon={ChevronLeft} label={`One ${unit} back`} shortcut="[" {...step(onBack)} />
      <IconButton
        size="small"
        icon={playing ? Pause : Play}
        label={playing ? "Stop the replay" : "Replay"}
        onClick={onTogglePlaying}
      />
      <IconButton
        size="small"
        icon={ChevronRight}
        label={`One ${unit} on`}
        shortcut="]"
        {...step(onForward)}
      />
    </span>
  );
}
