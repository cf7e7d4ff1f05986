import { useEffect, useState } from "react";
import { useRunView } from "../view.ts";

/** The time. While `ticking`, its component is drawn again each second. */
export function useClock(ticking: boolean): number {
  const [, setTicks] = useState(0);
  useEffect(() => {
    if (!ticking) return;
    const timer = setInterval(() => setTicks((ticks) => ticks + 1), 1000);
    return () => clearInterval(timer);
  }, [ticking]);
  return Date.now();
}

/** The time that the run screen shows: the clock's, or the timeline's. */
export function useNow(): number {
  const { run, past } = useRunView();
  const clock = useClock(!past);
  return past ? run.updatedAt : clock;
}
