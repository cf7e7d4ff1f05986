import { useEffect, useState } from "react";
import { type LiveRun, NO_RUN, watchRun } from "./run-feed.ts";

/** A run as it stands, kept up to date over a socket that reopens by itself. */
export function useRun(id: string): LiveRun {
  const [latest, setLatest] = useState({ id, live: NO_RUN });
  useEffect(() => {
    const watching = new AbortController();
    watchRun(id, (live) => setLatest({ id, live }), watching.signal);
    return () => watching.abort();
  }, [id]);
  return latest.id === id ? latest.live : NO_RUN;
}
