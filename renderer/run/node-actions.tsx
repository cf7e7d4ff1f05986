import { GitBranch, Link, LocateFixed } from "lucide-react";
import { useState } from "react";
import type { RunNode } from "../../bridge/protocol/run-state.ts";
import { hasRendered } from "../../bridge/protocol/run-summary.ts";
import { addressOf, runLink } from "../client/links.ts";
import { IS_PAGE } from "../client/packs.ts";
import { Button, IconButton } from "../kit/button.tsx";
import { useShortcuts } from "../kit/shortcuts.ts";
import { toast, toastError } from "../kit/toast.tsx";
import { Tooltip } from "../kit/tooltip.tsx";
import { BranchDialog } from "./steering/branch-dialog.tsx";
import { useRunView } from "./view.ts";

export function NodeActions() {
  const { runId, run, node: id, pinned, steerable, select } = useRunView();
  const [branching, setBranching] = useState<RunNode | null>(null);
  const node = run.nodes.get(id);
  const hasBranches = run.kind === "search" && !IS_PAGE;
  const canBranch = steerable && node !== undefined && hasRendered(node);
  const branch = () => canBranch && setBranching(node);
  useShortcuts("Tree", [
    { key: "w", title: "Follow the winner", run: () => select(null) },
    ...(hasBranches ? [{ key: "b", title: "Branch from this node", run: branch }] : []),
  ]);
  const copyLink = () =>
    navigator.clipboard.writeText(addressOf(runLink(runId, id))).then(() => toast("Link copied"), toastError);
  return (
    <>
      <IconButton
        icon={LocateFixed}
        label="Follow the winner"
        shortcut="w"
        aria-pressed={!pinned}
        onClick={() => select(pinned ? null : id)}
      />
      <IconButton icon={Link} label={`Copy a link to ${id}`} onClick={copyLink} />
      {hasBranches && (
        <Tooltip content={`Go on with the search from ${id}`} shortcut="b">
          <Button variant="ghost" icon={GitBranch} disabled={!canBranch} onClick={branch}>
            Branch
          </Button>
        </Tooltip>
      )}
      {branching && <BranchDialog from={branching} onClose={() => setBranching(null)} />}
    </>
  );
}
