import { useEffect, useMemo, useState } from "react";
import { type LiveRun, NO_RUN, watchRun } from "./run-feed.ts";

/** A run as it stands, kept up to date over a socket that reopens by itself. */
export function useRun(id: string): LiveRun {
  return useRuns([id])[0] ?? NO_RUN;
}

/** As `useRun`, in the order of `ids`. */
export function useRuns(ids: string[]): LiveRun[] {
  const key = JSON.stringify(ids);
  const [latest, setLatest] = useState<ReadonlyMap<string, LiveRun>>(new Map());
  const watched = useMemo((): string[] => JSON.parse(key), [key]);
  useEffect(() => {
    const watching = new AbortController();
    for (const id of watched) {
      const report = (live: LiveRun) =>
        setLatest((before) =>
          new Map([...before].filter(([other]) => watched.includes(other))).set(id, live),
        );
      watchRun(id, report, watching.signal);
    }
    return () => watching.abort();
  }, [watched]);
  return useMemo(() => watched.map((id) => latest.get(id) ?? NO_RUN), [watched, latest]);
}
