import type { RunKind } from "../../bridge/protocol/events.ts";
import type { RunConfig } from "../../bridge/protocol/run-config.ts";
import type { Suite, TaskInfo } from "../../bridge/protocol/task.ts";

export const SUITE_TITLES: Record<Suite, string> = {
  builtin: "Built in",
  official: "BlenderGym",
  blenderbench: "BlenderBench",
  "3dcodebench": "3DCodeBench",
  user: "Your own",
  folder: "Folder",
  train: "Training",
  heldout: "Held out",
};

/** A folder's id is its whole path, which is too long for a heading. */
export function taskName({ id }: Pick<TaskInfo, "id">): string {
  const isPath = /^([a-z]:)?[\\/]/i.test(id);
  return isPath ? (id.split(/[\\/]/).findLast(Boolean) ?? id) : id;
}

const RECORDED = { attempt: "A person's attempt", external: "Outside agent", imported: "Imported" };

/** Who made a run's scripts, in one line. */
export function describeSystem({ kind, config }: { kind: RunKind; config: RunConfig }): string {
  if (kind === "attempt") return RECORDED[kind];
  if (kind !== "search") return `${RECORDED[kind]} · ${config.generator}`;
  const { generator, verifier, depth, breadth, k } = config;
  if (verifier === "none" && depth * breadth === 1) return generator;
  return `${generator} + ${verifier} · ${depth}×${breadth}${k > 1 ? ` · k=${k}` : ""}`;
}
