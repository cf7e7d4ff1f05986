import { z } from "zod";
import { TracedNodes } from "../../protocol/page.ts";
import { exportRun } from "./export-run.ts";
import { exportRunPage, type PageOptions, type PageServices } from "./page/run-page.ts";
import { ANIMATED_FORMATS, exportProgress } from "./progress-picture.ts";
import { remakeBlobs } from "./remake-blobs.ts";
import type { Export } from "./save-export.ts";

export const RunExport = z.object({
  format: z.enum(["gymbal", "html", ...ANIMATED_FORMATS]).default("gymbal"),
  /** For an animated picture. By default the first. */
  camera: z.string().optional(),
  changes: TracedNodes.default("all"),
});

/** A whole run, in any of its formats. */
export async function exportWhole(
  deps: PageServices,
  id: string,
  { format, camera, changes }: z.infer<typeof RunExport>,
  options: Omit<PageOptions, "changes">,
): Promise<Export> {
  if (format === "html") return exportRunPage(deps, id, { ...options, changes });
  await remakeBlobs(deps, id);
  return format === "gymbal" ? exportRun(deps.store, id) : exportProgress(deps, id, { format, camera });
}
