import type { ComponentType } from "react";
import type { Finding } from "../../bridge/analysis/diagnosis.ts";
import type { RunNode, RunState } from "../../bridge/protocol/run-state.ts";
import type { EvidenceKind } from "./focus.ts";

export interface TabProps {
  runId: string;
  run: RunState;
  node: RunNode;
  /** By query id, the text of each reply that is still streaming. */
  streams: ReadonlyMap<string, string>;
  /** True while `run` is a moment in the past. */
  readOnly: boolean;
  /** The finding of this node that was clicked, for the tab to scroll to. */
  finding: Finding | null;
  onSelect(node: string): void;
}

/** A view of one node. To add one, declare it in a file of its own and list it in `tabs.ts`. */
export interface InspectorTab {
  name: string;
  label: string;
  /** As `KeyboardEvent.key` gives it. */
  shortcut: string;
  Content: ComponentType<TabProps>;
  /** A click on a finding with this kind of evidence opens the tab. */
  shows?: EvidenceKind;
  /** It lists those findings itself, so the inspector leaves them out while it is open. */
  repeatsFindings?: boolean;
  /** Keeps the content mounted from node to node. By default each node starts it afresh. */
  staysMounted?: boolean;
  /** Whether a run has the tab. By default every run does. */
  appliesTo?(run: RunState): boolean;
}
