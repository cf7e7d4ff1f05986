import { useEffect } from "react";
import { send } from "../client/http.ts";
import { IS_PAGE } from "../client/packs.ts";

/** Long enough that a held arrow key does not make Blender load every node on the way. */
const SETTLE_MS = 200;

/** Tells a connected desktop Blender what to show. A null node is the current winner. */
export function useFollow(run: string, node: string | null): void {
  useEffect(() => {
    if (IS_PAGE) return;
    // Nobody asked for this request, and the page already says so when the bridge or the run is gone.
    const tell = () => void send("POST", "/api/follow", { run, node }).catch(() => {});
    const timer = setTimeout(tell, SETTLE_MS);
    // Of several windows, the one in front decides.
    addEventListener("focus", tell);
    return () => {
      clearTimeout(timer);
      removeEventListener("focus", tell);
    };
  }, [run, node]);
}
