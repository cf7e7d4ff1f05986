import { Timer } from "lucide-react";
import { useEffect, useState } from "react";
import { formatClock } from "../kit/format.ts";

const WARNING_MS = 60_000;

/** Only shows the time: the bridge keeps it. */
export function Clock({ deadline }: { deadline: number }) {
  const [now, setNow] = useState(Date.now);
  useEffect(() => {
    const timer = setInterval(() => setNow(Date.now()), 500);
    return () => clearInterval(timer);
  }, []);
  const short = deadline - now < WARNING_MS;
  return (
    <>
      <span
        className="editor-clock row numeric"
        role="timer"
        aria-label="Time left"
        data-tone={short ? "warning" : "neutral"}
      >
        <Timer />
        {formatClock(deadline - now)}
      </span>
      <span className="visually-hidden" aria-live="polite">
        {short && "Less than a minute is left."}
      </span>
    </>
  );
}
