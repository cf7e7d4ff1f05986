import { counted } from "../protocol/benchmark.ts";
import type { Board, TaskRef } from "../protocol/leaderboard.ts";
import { QUALITIES } from "../protocol/settings.ts";

type Conditions = Pick<Board, "suite" | "settings" | "environment">;

const REFERENCE_BLENDER = "3.6.0";
const MOST_NAMED = 5;

/** How a table's protocol differs from that of the benchmark's authors. Empty for built-in and user tasks. */
export function differencesFromReference({ suite, settings, environment }: Conditions): string[] {
  if (suite !== "official" && suite !== "blenderbench") return [];
  const { resolution, samples } = QUALITIES.paper;
  return [
    settings.resolution !== resolution && `${settings.resolution} px instead of ${resolution}`,
    settings.samples !== samples && `${counted(settings.samples, "sample")} instead of ${samples}`,
    suite === "official" &&
      !environment.blender.startsWith(REFERENCE_BLENDER) &&
      `Blender ${environment.blender} instead of ${REFERENCE_BLENDER}, with Blender 3 names translated`,
    settings.denoise
      ? "a scene that denoises does so with OpenImageDenoise, if this Blender has it"
      : "no denoising, even where the scene asks for it",
    // As `quality_values` in the add-on sets them.
    "seed 0, 100% size, 8 bits a channel, and no time limit, per-layer samples, stereo, sequencer or stamp, whatever the scene sets",
    "a scene's render border holds only if its own frame has the picture's shape",
    `a script's changes to the render settings${suite === "official" ? " and cameras" : ""} are undone, unless the task's own scripts make such changes`,
    suite === "blenderbench" &&
      (environment.gymbal
        ? "a goal that has a script is rendered afresh"
        : "agents saw the true goal, from more cameras than Camera1, and the description only on request"),
  ].filter((difference) => difference !== false);
}

export function describeDifferences(conditions: Conditions): string | false {
  const differences = differencesFromReference(conditions);
  const authors = conditions.suite === "official" ? "BlenderGym's" : "BlenderBench's";
  return differences.length > 0 && `Differences from ${authors} own protocol: ${differences.join("; ")}.`;
}

export function describeMissingFiles(tasks: TaskRef[]): string | false {
  const named = tasks.flatMap(({ id, missingFiles }) =>
    missingFiles ? `${id} (${listFiles(missingFiles)})` : [],
  );
  return (
    named.length > 0 && `Rendered without a file that the scene needs: ${listSome([...new Set(named)])}.`
  );
}

export function listSome(names: string[]): string {
  const more = names.length - MOST_NAMED;
  return names.slice(0, MOST_NAMED).join(", ") + (more > 0 ? ` and ${more} more` : "");
}

export function listFiles(paths: string[]): string {
  return listSome(paths.map((path) => path.split(/[\\/]/).at(-1) ?? path));
}
