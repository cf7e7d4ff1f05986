import type { Finding } from "../../bridge/analysis/diagnosis.ts";
import { CAUSE_KINDS } from "../../bridge/protocol/explanation.ts";
import { createStore } from "../kit/store.ts";

export type EvidenceKind = "picture" | "code" | "change" | "query" | "log";

interface Focus {
  /** The open tab: the one of this name, or the one that shows this evidence. */
  tab: { name?: string; shows?: EvidenceKind };
  /** The finding whose evidence is in view: a new object for each click, so that a second one scrolls again. */
  finding: Finding | null;
}

const focus = createStore<Focus>({ tab: {}, finding: null });

export const useFocus = focus.useValue;

export function openTab(name: string): void {
  focus.set({ tab: { name }, finding: null });
}

export function showEvidence(shows: EvidenceKind): void {
  focus.set({ tab: { shows }, finding: null });
}

/** Turns the inspector to where a finding can be seen. */
export function reveal(finding: Finding): void {
  focus.set({ tab: { shows: evidenceOf(finding) }, finding: { ...finding } });
}

/** Forgets a finding once it is shown, so that it does not take the focus each time its node is selected. */
export function forgetFinding(node: string): void {
  if (focus.get().finding?.node === node) focus.set({ ...focus.get(), finding: null });
}

export function evidenceOf({ kind, line, query, match }: Finding): EvidenceKind {
  if (kind === "unchanged" || CAUSE_KINDS.some((cause) => cause === kind)) return "change";
  if (line !== undefined) return "code";
  if (query !== undefined || match !== undefined) return "query";
  if (kind === "worse") return "code";
  return kind === "passed-over" || kind === "disqualified" ? "picture" : "log";
}
