import { useEffect, useState } from "react";
import { useRunView } from "../view.ts";

/** The time that the page shows: the clock's, which redraws its component each second, or the timeline's. */
export function useNow(): number {
  const { run, past } = useRunView();
  const [, setTicks] = useState(0);
  useEffect(() => {
    if (past) return;
    const timer = setInterval(() => setTicks((ticks) => ticks + 1), 1000);
    return () => clearInterval(timer);
  }, [past]);
  return past ? run.updatedAt : Date.now();
}
