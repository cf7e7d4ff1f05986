import { useMemo } from "react";
import { forgetKept, useKept } from "../kit/kept.ts";

/** What a user has done to a node's script without yet adding it to the run. */
interface PendingEdit {
  /** The hunks that are switched off. */
  off: ReadonlySet<number>;
  /** The script, once it has been typed in. */
  typed: string | null;
  /** The script that was last sent for a trial render. */
  tried: string | null;
}

export const UNTOUCHED: PendingEdit = { off: new Set(), typed: null, tried: null };

const NONE: number[] = [];

/** It is kept through a look at another tab or node, and through a reload. */
export function usePendingEdit(runId: string, node: string) {
  const key = ["script", runId, node];
  const [listed, setListed] = useKept([...key, "off"], NONE);
  const [typed, setTyped] = useKept([...key, "typed"], UNTOUCHED.typed);
  const [tried, setTried] = useKept([...key, "tried"], UNTOUCHED.tried);
  const off = useMemo(() => new Set(listed), [listed]);
  function change(part: Partial<PendingEdit>): void {
    if (part.off) setListed([...part.off]);
    if (part.typed !== undefined) setTyped(part.typed);
    if (part.tried !== undefined) setTried(part.tried);
  }
  const pending: PendingEdit = { off, typed, tried };
  return [pending, change, () => forgetKept(key)] as const;
}
