import { type Goal, METRIC_NAMES, METRICS } from "../protocol/evaluation.ts";
import type { TaskInfo } from "../protocol/task.ts";
import type { InputKind } from "./definitions/metric.ts";

const NO_SIZE = "3DCodeBench leaves an object's size open. Unit CD is its Chamfer distance.";
const NO_OUTLINE = "The goal's picture has no plain or transparent background to tell its subject from.";

/** Why a task lacks each metric that it lacks. `noClip` and `noDino` say why there is no such model, if there is none. */
export function unavailableMetrics(
  { goal, family, stage, reference }: TaskInfo,
  noClip: string | null,
  noDino: string | null = null,
): Goal["unavailable"] {
  const noPicture =
    goal === "text" ? "The goal is text alone, so there is no picture to compare with." : null;
  const otherSubject = reference ? "The goal is a reference: it shows another subject." : null;
  const noGeometry = goal === "script" ? null : "There is no goal script, so there is no goal geometry.";
  const noInput: Record<InputKind, string | null> = {
    pixels: noPicture ?? otherSubject,
    embeddings: noPicture ?? otherSubject ?? noClip,
    surfaces: otherSubject ?? noGeometry ?? (stage?.protocol === "3dcodebench" ? NO_SIZE : null),
    // Off the stage these are not expected, so their absence needs no reason.
    silhouettes: stage ? (noPicture ?? (stage.noSilhouette ? NO_OUTLINE : null)) : null,
    features: stage ? (noPicture ?? noDino) : null,
    shapes: stage ? noGeometry : null,
    // Nor is this, without a reference.
    statistics: null,
  };
  return Object.fromEntries(
    METRIC_NAMES.flatMap((name) => {
      const { exceptFamilies, input } = METRICS[name];
      const reason = exceptFamilies?.includes(family)
        ? `It does not apply to ${family} tasks.`
        : noInput[input];
      return reason ? [[name, reason]] : [];
    }),
  );
}
